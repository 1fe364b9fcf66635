"""Why a model has no solution: a conflict and its mend, or the variables that run away."""
