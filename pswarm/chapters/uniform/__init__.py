"""Liu and Ma: a swarm that starts on a uniform design."""
