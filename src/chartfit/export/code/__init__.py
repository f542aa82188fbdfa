"""An equation as a function in several languages."""
