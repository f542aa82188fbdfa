"""Shape-preserving interpolation as a formula over tables: knots, extension, surface."""
