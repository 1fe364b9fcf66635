"""Nondominated sets of integer programs."""
