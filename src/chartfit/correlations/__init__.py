"""Published formulas as TOML files, and what can be done with them."""
