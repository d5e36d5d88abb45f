"""Evaluating the objective in worker processes."""
