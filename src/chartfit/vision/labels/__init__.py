"""What the labels say, and how they may be tied to curves. links gathers all ties, and decision/ chooses.

meaning, values, keys: what a label says. beside, leaders, legend (by likeness): its ties.
lists, take_list: listed values. order, matching: the family's order, and pairing within it.
parameter: the family's name and unit.
"""
