"""From the segmenter's maps to curves. follow traces from clicks, and find without.

The data visits: skeleton, graph, linking, corners, rulings, linework; then guided, choice and refine.
among_words corrects the traces once the text is read, and audit says which to doubt.
"""
