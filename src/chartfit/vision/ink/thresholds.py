"""Every threshold of steering. Pixels are the page's, and ink is in grey levels.

Scores are roughly log-likelihoods, in nats. A likeness is a ridge's strength over the pen's.
"""

import numpy as np

# The pen
WIDTHS_PX = (1.8, 2.6, 3.8, 5.5, 8.0, 12.0)
FAINTEST_INK = 9.0
CLICK_REACH_PX = 5.0
THIN_PREFERENCE = 0.12
"""The power of the width by which a wider line's strength is discounted."""
MIN_SHARE_OF_BEST_HEADING, MAX_HEADINGS = 0.6, 4
MAX_DASHED_DUTY = 0.8
MIN_MEASURED_STEPS = 6
MAX_DUTY_LIKENESS = 1.1

# One step
STEP_PX = 10.0
HEADING_NOISE_RADIANS = np.array([0.0015, 0.032, 0.3])
CURVATURE_NOISE_PER_PX = np.array([5e-5, 3.3e-3, 0.02])
MANNER_NATS = np.array([0, 2.6, 8])
"""A line goes on in one of three manners: calmly, with a sudden bend, or round a corner."""
CURVATURE_DRIFT_SHARE, CURVATURE_KEPT_SHARE = 0.27, 0.97
RIDGE_NOISE_PX, MAX_RIDGES, MAX_SQUARED_SIGMAS = 0.53, 3, 12
FAINT_LIKENESS, SURE_LIKENESS, FULL_LIKENESS, BOLD_LIKENESS = 0.12, 0.54, 0.73, 1.6
SURE_STEPS, MAX_MISSES_BEFORE_BEND = 3, 3
COVERED_SHARE, MERGED_INK_SHARE = 0.66, 0.8
"""Under this much grid, or within a bundle of curves, a missing ridge proves nothing."""
INK_NATS, HIDDEN_NATS = 1.5, 0.4
MISS_NATS, FIRST_MISS_NATS, AIMED_MISS_NATS = 0.35, 0.3, 0.22
TOO_BOLD_SHARE = 0.18
TAKEN_INK_NATS, UNLIKE_NEIGHBOUR_NATS = 0.4, 0.27
NEIGHBOUR_REACH_PX, PARALLEL_SINE, ACROSS_SINE = 60, 0.15, 0.4
UNLIKE_DASHES_NATS, DUTY_RATE, DUTY_SLACK, DUTY_SPREAD = 0.75, 0.15, 0.1, 0.15

# The search
GUIDED_BEAM, FREE_BEAM, TRIAL_BEAM, RUN_UP_BEAM = 30, 20, 10, 6
MAX_STEPS, TRIAL_STEPS, RUN_UP_STEPS, MIN_LOOP_STEPS = 900, 16, 9, 12
MARGIN_NATS, MAX_LOSS_NATS, MAX_GAP_STEPS = 26, 25, 40
RETURNED_STEPS, CLOSED_LOOP_STEPS = 0.6, 1.5
"""So near its start, a search round a loop ends, and the loop is closed."""
FORGIVEN_MISSES = 7
"""A guess in a gap is ranked as if it had seen ink for this many steps, so that it lives to the far side."""
BLIND_TURN_RADIANS, TURN_PER_HIT_RADIANS = 0.45, 0.11
"""How far a trace with no goal may turn since it was last surely on ink."""
CELL_PX, CELL_RADIANS = 2, 0.04
"""Of guesses so alike, one survives."""

# Towards a click
PULL_NATS_PER_STEP, PERFECT_STEP_NATS = 0.6, 1.15 * INK_NATS
NEAR_GOAL_PX, CLICK_SPREAD_PX, MAX_GOAL_MISS_PX = 50, 1.5, 7
AT_CLICK_PX = 3
GOAL_AHEAD_PX = (-0.1, 1.1 * STEP_PX)
MAX_DETOUR, SPARE_STEPS = 4, 150
LATE_SHARE, LATE_SHARE_OF_RETURN = 1.15, 1.4
"""A search goes on so long after its own good arrival, or after that of the search from the other end."""
GOOD_ARRIVAL_NATS_PER_STEP, GOOD_ARRIVAL_NATS = 0.9, 8
START_TURNS_RADIANS = np.arange(-8, 9) * 0.26
KINK_NATS, KINK_RADIANS, MAX_KINKS = 6, 0.3, 3

# Free ends
SOLID_NATS_PER_STEP, MIN_SOLID_STEPS = 0.6, 5
TAIL_NATS_PER_STEP, TAIL_NATS_PER_GAP = 0.11, 0.5
HAIRPIN_STEPS, HAIRPIN_RADIANS = 6, 2.5
TIP_LIKENESS = 0.45
