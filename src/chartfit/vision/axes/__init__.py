"""The axes: layout, scale, read_axes; printed_scale checks marks that were placed by hand."""
