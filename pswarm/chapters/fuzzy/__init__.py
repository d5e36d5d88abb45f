"""Liu, Yuan, Zhang and Wu: fuzzy control, annealing and a crane girder."""
