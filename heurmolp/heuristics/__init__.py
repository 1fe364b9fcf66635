"""NSGA-II and plant propagation as pymoo algorithms."""
