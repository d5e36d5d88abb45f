"""The contest's test problems, which none of the papers chose."""
