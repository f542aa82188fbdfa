"""Splits data into regimes that each follow their own law: splits, study, joining, result."""
