"""The tabs under the scan. Each is built when first shown, as pyqtgraph is slow to load."""
