"""The network that finds markers, error bars and bars."""
