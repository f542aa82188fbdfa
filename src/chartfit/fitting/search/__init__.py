"""The formula finder.

It tries the built-in models, laws/ and sparse/ on the same points. errors and ranking judge them, finder runs the
search, and automatic picks a formula from it or else interpolates.
"""
