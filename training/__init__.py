"""Fits the models that chartfit ships. README.md has the command."""
