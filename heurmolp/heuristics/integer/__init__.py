"""What the heuristics do differently on a model with integer variables."""
