"""The race of all forks: an approximation to the network at finite r, and how far to trust it."""
