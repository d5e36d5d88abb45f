"""Searches that are not swarms, for the methods to build on."""
