"""What is said about a fit.

statistics;
its warnings (checks, which runs of_reading, of_options, of_data and of_formula); summary, sampling, comparison.
"""
