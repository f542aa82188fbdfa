"""Says what each pixel is: network runs the weights that training/ makes, and maps holds its answer."""
