"""The built-in models. To add one, write a function that builds its `Form` and list it in `catalogue`."""
