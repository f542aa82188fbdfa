"""All that a front end may call. Nothing here knows of Qt.

On a project, in the order of the work: opening; digitize (batch, axes, curves, doubts); columns, options, fit and
find; compare; export; aids.
present and point_list have results ready to show, and files guards what is written.

On a document that stays open: session, whose slow work jobs runs; sheets, proposal, marking, branches and writing.
"""
