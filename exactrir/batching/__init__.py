"""One analysis over many systems, each in a worker process that can be stopped."""
