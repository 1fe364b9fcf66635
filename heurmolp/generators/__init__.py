"""Seeded families of random models, each feasible and bounded."""

from heurmolp.generators.families import FAMILIES, MAX_COEFFICIENTS, generate

__all__ = ["FAMILIES", "MAX_COEFFICIENTS", "generate"]
