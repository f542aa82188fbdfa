"""From points to a function, and its results ready to show."""
