"""A scan, its axes and its curves. Pixels count from the top-left corner, with centres at +0.5."""
