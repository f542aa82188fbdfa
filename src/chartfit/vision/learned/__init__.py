"""The fitted models that score the reading's choices, and the code that runs them. training/ fits them."""
