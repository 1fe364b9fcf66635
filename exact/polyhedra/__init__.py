"""Cones, hulls and intersections of halfspaces, built one cut at a time by the double description method."""
