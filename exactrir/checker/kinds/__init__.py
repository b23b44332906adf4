"""One module per kind of certificate. Each `verify` yields what it has proved, in words."""
