"""What the subjects share: reading a certificate, exact arithmetic, and real roots."""
