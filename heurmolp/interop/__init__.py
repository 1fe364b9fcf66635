"""Links to other libraries: models read from modelling tools, and our models and fronts for pymoo and DEAP."""
