"""The gain, phase and crossovers of a system, and the roots of its closed loop."""
