"""What every layer uses: arrays, errors, wording, progress, events, limits, files, archives, folders, processes."""
