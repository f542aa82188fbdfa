"""What each colour of the check picture means. None of them is given to a curve."""

AXES = {"x": "#7a1fa2", "y": "#0050c8"}
DOUBT = "#ff9900"
UNEXPLAINED = "#ff2a8d"
OFF_INK = "#e00000"
CHANGED = "#ffe000"
