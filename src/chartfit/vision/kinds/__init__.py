"""Charts that are no family on two straight axes: which kind one is, and the reading of bars and error bars."""
