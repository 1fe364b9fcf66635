"""Single-objective LP machinery: the only code that imports highspy."""
