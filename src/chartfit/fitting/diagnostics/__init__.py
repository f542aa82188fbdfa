"""What is said about a fit.

statistics, correlation and left_out;
its warnings (checks, which runs of_reading, of_options, of_data, of_formula and off_the_data);
verdict, summary, sampling, comparison.
"""
