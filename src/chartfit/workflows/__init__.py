"""All that a front end may call. Nothing here knows of Qt.

The work: opening, digitize (batch, axes, clicks), columns, fit, find, compare, export, aids.
An open document: session, with jobs for its slow work. For showing results: present, point_list.
"""
