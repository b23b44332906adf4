"""One module per command, each defining `command`. Only the one that runs is imported."""
