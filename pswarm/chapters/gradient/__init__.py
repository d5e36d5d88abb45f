"""Xiao, Li and Wang: the gradient swarm, and when a particle converges."""
