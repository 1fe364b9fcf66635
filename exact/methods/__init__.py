"""The exact methods. Each is a function ``(problem, run, *, options) -> Front``."""
