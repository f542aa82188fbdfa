"""Decides a reading from the evidence alone, by fitted models. decide is the whole of it.

lines: which traces are curves. ties and rescoring: which label is whose, in two rounds. values: what comes of that.
risks: what may be wrong, and how likely. scales: which curves belong to a second y scale.
"""
