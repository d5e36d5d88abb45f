"""Fitting a frame to vibration tests. `identification.identify` is the entry point."""
