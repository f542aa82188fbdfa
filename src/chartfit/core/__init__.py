"""What every layer uses: arrays, errors, wording, progress, limits, files, archives, folders, processes."""
