"""What is said about a fit.

Its errors: statistics, on_scan, worst, correlation, following and left_out; in words, accuracy.
Its warnings: checks, which runs the modules named of_…, off_the_data and between.
For the front ends: verdict, summary, sampling, comparison.
"""
