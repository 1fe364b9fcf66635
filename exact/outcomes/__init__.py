"""Arithmetic on tables of outcomes and weights. Nothing here knows a model."""
