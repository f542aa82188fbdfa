"""Quantities, tables and equations: what is fitted and what is exported."""
