"""What the mouse does on the scan."""
