"""Equations that are made from another. Each is a formula like any other, so every export takes it."""
