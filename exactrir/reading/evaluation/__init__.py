"""From a tree to a system, exactly. Nothing is run: each call is looked up in one table."""
