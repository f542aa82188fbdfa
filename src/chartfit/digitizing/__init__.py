"""From a scan, with or without clicks, to a chart. The window and the command line both use it."""
