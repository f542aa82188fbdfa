"""The formula finder.

It tries the built-in models, laws/ and sparse/ on the same points. errors and ranking judge them, and search runs
the stages. finder lists its results; automatic takes the first that meets acceptance, or else interpolates.
"""
