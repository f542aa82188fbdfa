"""The search for long, accurate formulas: space, shape, growth, rounds."""
