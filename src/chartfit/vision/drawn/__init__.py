"""A vector figure: its paths and words, the outlines of its filled lines, its curves, and their ticks and leaders."""
