"""From the segmenter's maps to lines. follow traces from clicks; without any, proposals/ builds on the same parts.

The data visits: skeleton, graph, linking, corners, rulings, linework; then guided, tracers, choice and refine.
"""
