"""The crossovers and the gain, phase and delay margins of a loop."""
