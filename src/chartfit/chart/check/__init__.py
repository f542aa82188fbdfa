"""The parts of the check picture, which the window and the exports draw alike.

The eye finds a difference at once, and verifies a list slowly. So what a reading explains fades, and only what is
unexplained or in doubt stands out.
"""
