"""Benson's algorithm: the vertices, rays and facets of the upper image, found in the space of the objectives."""
