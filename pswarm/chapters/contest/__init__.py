"""Every method on problems that none of the papers chose."""
