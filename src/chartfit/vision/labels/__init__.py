"""The curves' values and names. read_labels does all of it, and gives a labelling.

meaning: what a label says. beside, leaders, legend (by likeness): its links to curves. lists, take_list: listed values.
assign, matching: which curve gets which. order: the family's order, and a second family.
values: the choice among readings. parameter: the family's name and unit.
"""
