"""Opens files, and keeps writing from destroying them."""
