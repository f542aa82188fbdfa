"""The network that finds markers and error bars."""
