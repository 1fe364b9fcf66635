"""What is done to a model before any LP is solved: scaling, implied bounds and reductions."""
