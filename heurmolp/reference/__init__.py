"""Solves a model for what the metrics measure against: its exact front, and its ideal and nadir points."""
