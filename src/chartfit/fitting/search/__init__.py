"""The formula finder: space, shape, growth, held_out, finder."""
