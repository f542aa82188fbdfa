"""The search for short laws.

A law is a tree of sums and products. catalogue and starts give the first ones, and batch fits hundreds at once.
beam keeps the best of each length, which growth and reduction vary; tidy keeps them in normal form.
run is the whole search, and spelling turns a law into a formula.
"""
