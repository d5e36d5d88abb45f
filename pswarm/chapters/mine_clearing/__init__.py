"""Wang and Hu: the mine-clearing swarm."""
