"""The simulator and the frozen chain: witnesses that take no value from the theory."""
