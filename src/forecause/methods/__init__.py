"""The statistics: arrays in, results out. No files, plots or printing."""
