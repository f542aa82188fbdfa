"""From a scan to a chart, and its corrections."""
