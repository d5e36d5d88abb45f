"""A module for each chapter: its paper's numbers, open settings and claims."""
