"""From a form to its coefficients: problem, starts, projection, solver, objectives, constraints, signs."""
