"""Every threshold between the maps and the curves, by the module that it chiefly serves.

Pixels are the maps'. A chance is the segmenter's, and a darkness the share of the paper's light that ink takes; both
run from 0 to 1. A colour distance is between unit vectors of absorbed light. Nats are negative log-likelihoods.
"""

MIN_TEXT_CHANCE = 0.5  # where a line counts as under lettering

# skeleton: thinning
MIN_CENTRE_CHANCE = 0.17
MAX_CENTRE_COVER = 0.3  # share of the pixels; a picture with more is a texture
MIN_RIDGE_RISE = 1.0  # a ridge's pixel over the mean of the 5 by 5 around it
MAX_WHISKER_PX = 4
MAX_FAINT_WHISKER_PX = 30
MAX_WHISKER_CHANCE = 0.4
MAX_PINHOLE_PX = 12
NEAR_MISS_PX = 12  # how far a stroke may stop short of another and still meet it
NEAR_MISS_ASIDE_PX = 4.0
MIN_EDGE_PX = 9  # a shorter edge has no direction of its own, and only links strokes
MAX_EDGES = 4000

# look
LOOK_HALF_TRUST_PX = 25
COLOUR_SPREAD = 0.1  # colour distance
MAX_COLOUR_NATS = 14.0
LOG_INK_SPREAD = 0.4  # natural logarithm of width times darkness
MAX_INK_NATS = 2.5
DUTY_SPREAD = 0.14  # share of the length that has ink
MAX_DASH_NATS = 3.5
MIN_DASH_INK = 0.5  # share of the darkness of the line's dark stretches

# colour
PAPER_TINT = 0.02  # darkness added to each channel, so that bare paper is grey
MAX_SAME_COLOUR = 0.15  # colour distance
OTHER_COLOUR_GAP = 0.3  # colour distance
MIN_CHROMA = 0.15  # colour distance from grey
COLOUR_MASK_GAPS = (0.15, 0.35)  # colour distances between which ink fades out
MIN_DARKNESS_SHARE = 0.7  # of the curve's own
MAX_SHARE_OF_OTHER_COLOUR = 0.08  # of a line; beyond it, its colour is segmented alone
MAX_COLOURS = 8  # kept for later clicks

# continuation: the shape of a stroke's end
JUNCTION_PX = 5  # so near a junction, a stroke is pulled towards the others
TIP_WINDOWS_PX = (90, 45, 22, 11)
MAX_TIP_MISFIT_PX = 0.45
POINT_VARIANCE = 0.6  # px², allowing for neighbours that err together
USUAL_CURVATURE = 0.01  # 1/px
HEADING_SPREAD = 0.025  # radians
OFFSET_SPREAD_PX = 0.9
CURVATURE_SPREAD = 0.0008  # 1/px, across a joint
CURVATURE_CHANGE = 0.5  # share of itself, across a joint

# graph: joints
MAX_LINKS_PX = 30
MAX_GAP_PX = 220
MAX_GAP_AT_JUNCTION_PX = 45
LONG_STROKE_PX = 50
MANY_STROKES = 1000  # as in a nomogram's mesh, where the slower searches are left out
MAX_GAPS_TRIED = 40  # from each end
GAP_CONE_SLOPE = 0.5  # aside over ahead
MAX_GAP_MISMATCH_NATS = 9.0
GAP_NATS = 1.0
BLANK_NATS_PER_PX = 0.05
FAINT_END_NATS = 4.0  # for a gap that leads to a stroke which the segmenter hardly sees
INK_EXCUSE = 1.5  # share of a gap's cost that black ink in it would take away
MAX_GAP_EXCUSE = 0.75  # share of a gap's cost
CORNER_NATS = 7.0
CORNER_NATS_PER_RADIAN = 1.0
HAIRPIN_RADIANS = 1.9

# linking
MAX_LONG_JOINT_NATS = 9.0
MAX_SMOOTH_NATS = 9.0
FREE_JOINT_NATS = 2.0  # what any joint of a sound line costs
SHARING_NATS = 1.0
SHARED_NATS_PER_PX = 0.005
MAX_SHARED_NATS = 14.0
MAX_SHARED_STROKES = 12
MAX_CORNER_NATS = 16.0
UNTANGLING_PASSES = 4
MIN_UNTANGLING_NATS = 0.01
MAX_MERGE_RADIANS = 0.6
MAX_MERGE_NATS = 12.0

# corners: peaks and fans
PEAK_FLANK_PX = 60
MAX_PEAK_LEAN = 0.25  # across over up
CUSP_PX = 10
FAN_RADIANS = 1.1
FAN_FLANK_PX = 180
MAX_FAN_CUSPS = 2
MIN_PROFILE_SHARE = 0.8  # of a line's ups and downs that go one way
MAX_BOUNCE_PX = 18  # from the frame

# rulings: the frame and the grid
ON_RULING_PX = 2.5
MIN_RULED_PX = 20
ON_FRAME_WIDTHS = 0.9  # of the frame's own line
MAX_ON_FRAME_PX = 6.0
NEAR_FRAME_PX = 10.0
MAX_LOG_INK_OVER_FRAME = 0.7  # a bolder line is a curve that lies on it
RULED_CORNER_RADIANS = 0.5

# broken_lines
MIN_PIECE_PX = 25
MIN_PIECE_CHANCE = 0.3
MAX_LEADER_PX = 400  # a step looks like a leader with an elbow, but a staircase is longer
USUAL_BREAK_PX = 130  # a longer break must be shorter than the two lines are on average
MAX_BREAK_PX = 400
BREAK_MARGIN_PX = 50
BREAK_GAP_PX = 2
MAX_TEXT_IN_BREAK = 0.4  # mean chance
MAX_BREAKS = 100

# whole lines
MIN_CURVE_PX = 50
MIN_CURVE_CHANCE = 0.5
MAX_STRAIGHT_PX = 3.0  # from the chord
SAME_INK_PX = 2.5
MIN_OWN_INK_PX = 30
KNOWN_LINE_PX = 4.0
MIN_KNOWN_SHARE = 0.9

# clicks, guided, family
BLANK_RADIUS_PX = 12
MIN_CLICKED_CONTRAST = 20  # grey levels
MIN_TRACE_PX = 16
CLICK_REACH_PX = 8.0
CLICK_REACH_SCAN_PX = 4.0
CLICK_SPREAD_PX = 2.5
FAR_CLICK_PX = 50
ROUTE_NATS_PER_PX = 0.002
UNLIKE_STRETCH_PX = 100
UNUSUAL_JOINT_NATS = 1.0
MAX_ROUTE_NATS = 120.0
MAX_SHARE_FROM_END = 0.06  # of its length: a first click so near a curve's end makes the second its other end


# choice. Worth and cost are counted in pixels of clear curve.
PLAIN_INK_WORTH = 0.5
TEXT_WORTH = -0.1
OTHER_COLOUR_WORTH = -0.3
BLANK_WORTH = -1.0
BUNDLE_PX = 3.0
SEED_STRETCH_PX = 25
MIN_CHANCE_BEYOND = 0.6
STROKES_BONUS_PX = 10  # from one click
STEERED_BONUS_PX = 20  # between clicks
GUIDED_WORTH = 0.7  # between clicks, a pixel that is worth less has a cost
GUIDED_BLANK_COST = 2.0
GUIDED_ROUGHNESS = 0.3  # share of the roughness that counts between clicks
DETOUR_COST = 0.1
CHORDS_PX = (16, 60)  # two scales of roughness
JERK_COSTS_PX = (2.5, 7.0)
MIN_JERKS_RADIANS = (0.1, 0.05)
JERK_MARGIN = 2.0  # times the line's usual jerk
JERK_OVERLAP_PX = 40
WOBBLE_STIFFNESS = 200000.0  # px⁶, as all stiffnesses of the smoother
PX_PER_NAT = 25.0

# shortest_way
MAX_LACK_PER_PX = 0.3
MAX_GOOD_LACK_PX = 120
MAX_SHARE_OF_LACK = 0.5  # of the best other way's
HOPELESS_LACK_PER_PX = 0.7
MIN_DOT_INK = 0.7  # of the clicked ink
DOT_GAP_PX = 40
MIN_GAIN_ON_DOTS = 1.5  # in the share of a way that lies on its ink
UNLIKE_INK_COST = 3.0  # pixels for a pixel
UNSEEN_COST = 2.0  # pixels for a pixel
BLANK_COST = 14.0  # pixels for a pixel
MIN_WAY_INK = 0.3  # share of the curve's darkness
WAY_GAP_PX = 50

# refine
SPACING_PX = 1.5
MAX_OVERSHOOT_PX = 40
MAX_SHORTFALL_PX = 25
MIN_END_DARKNESS = 0.6  # share of the line's darkness near its end
MAX_STIFFNESS = 30000.0
MIN_STIFFNESS = 0.5
STIFF_CURVATURE = 0.006  # 1/px; the stiffness falls off beyond it
MIN_CLEAN_SHARE = 0.15  # of the points, whose ink must stand clear for the line to be centred on it
MAX_FLANK_SHARE = 0.2  # of the darkness
MAX_SHIFT_PX = 1.2
MAX_LOG_MASS_CHANGE = 0.35
MIN_INK = 0.06  # darkness
MIN_INK_SHARE = 0.3  # of the line's darkness
SOLID_INK = 0.5  # darkness that is ink even with no paper beside it
MAX_HOOK_PX = 24
MIN_HOOK_RADIANS = 0.4  # less than a corner: the tracers round a short hook off
MAX_HOOK_LEAN = 0.6  # the sine of twice its angle to the ruling
MIN_RULING_CHANCE = 0.4
CLEAN_RUN_POINTS = 7
MAX_BUNDLE_POINTS = 25  # by which a line's course is carried on among others
COURSE_POINTS = 50  # over which that course is taken
MAX_BUNDLE_PX = 9.0
MIN_BRIDGE_PX = 14
MIN_DASH_GAPS, MAX_DASH_GAP_PX, DASH_GAP_SPREAD = 4, 70, 1.5  # gaps of about one length, within that ratio, are dashes
POINTS_ALONG_DIAGONAL = 55
MAX_CHORD_ERROR_PX = 0.25

# marker_lines
MIN_MARKER_CHANCE = 0.35
MARKER_REACH_PX = 14
MIN_JOINED_MARKERS = 3
MAX_JOINED_MARKERS = 300
MARKER_NEIGHBOURS = 8
MIN_SHARE_OF_MARKERS_JOINED = 0.5
MIN_SHOWN_PX = 4  # of a line between two markers
MIN_JOINING_INK = 0.22  # darkness
MIN_JOINED_SHARE = 0.9  # of that line's length
MIN_ONE_COLOUR_SHARE = 0.75  # of that line's length

# markers. A match runs up to 1, and shares are of the clicked marker's. Radii are its own too.
MIN_CLICKED_MATCH = 0.45
SIZE_BONUS = 0.07  # match for each natural logarithm of the radius
MARKER_PAPER_PX = 2.5  # expected around a marker
MIN_MATCH_SHARE = 0.62
MIN_CLUSTERED_MATCH_SHARE = 0.3
MIN_CLUSTERED_INK_SHARE = 0.93
MIN_RIVAL_MATCH_SHARE = 0.8
RIVAL_RADII = (0.7, 1.5)
RIVAL_REACH_RADII = 0.45
MARKER_CLICK_RADII = 0.75
MIN_MARKER_GAP_RADII = 0.7

# series
MIN_SEED_CHANCE = 0.2
MIN_FAINT_MARKER_CHANCE = 0.01
MAX_MARKERS = 1500
MAX_MARKER_RADIUS_PX = 18
MARKER_WINDOW = 1.25  # the radius of the picture that is compared, over the marker's
TYPICAL_MARKERS = 15  # how many make a series' picture
SERIES_SHAPE_GAP = 0.21  # RMS difference of darkness
SERIES_COLOUR_GAP = 0.25  # colour distance
SERIES_CONTRAST = 2.2  # a series' distance from another's look, over that from its own
NUDGE_SOFTNESS = 0.2  # squared distance between looks
MIN_SERIES_SEEDS = 3
MIN_SERIES_MARKERS = 5
MIN_SHARE_OF_LARGEST = 0.15
MAX_SHARE_ON_CURVES = 0.7
BESIDE_MARKER_PX = (12, 60)
MAX_LETTERING_CHANCE = 0.35
