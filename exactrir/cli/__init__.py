"""The `exactrir` command: arguments in, text or JSON out."""
