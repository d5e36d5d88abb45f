"""Qin, Kong and Luo: the quadratic swarm and a steel frame."""
