"""From a form to its coefficients.

problem, starts, projection, descent, solver, switches, natural, objectives, constraints.
"""
