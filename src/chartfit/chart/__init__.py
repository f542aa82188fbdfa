"""A scan, its axes and its curves. Pixels count from the top-left corner, with centres at +0.5.

scan; author; axis, mesh, calibration and its proof; curve; doubt; and chart, which holds them.
resampling reads its curves at chosen places.
"""
