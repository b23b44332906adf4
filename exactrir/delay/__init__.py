"""Loop margins, and the delay margin that any controller can reach (Middleton and Miller 2007)."""
