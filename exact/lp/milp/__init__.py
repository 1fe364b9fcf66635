"""Single-objective mixed-integer programs."""
