"""What Excel allows in a formula: its names, its languages, its limits, and its want of an infinity."""
