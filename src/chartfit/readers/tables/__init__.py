"""Text or a workbook in, a table out.

dialects, latex, delimited and sheets give cells. parts, block, header and summaries find the table among them. layouts,
pairs, sections and curve_tables unfold a family. cells and times make numbers. grid is the whole path.
"""
