"""The curves' values and names.

meaning: what a label says. beside, leaders, legend, lists: how it is tied to a curve. assign: which curve gets which.
order: the family's order, and a second family. values: the choice among readings. read_labels: all of it.
"""
