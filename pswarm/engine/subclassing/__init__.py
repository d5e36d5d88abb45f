"""Checks on a method that a user has written, so that none of it is silently ignored."""
