"""Applies the metrics to whatever a user passes as points: a front, an array, or another library's result."""
