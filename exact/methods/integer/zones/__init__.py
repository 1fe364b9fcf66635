"""The method integer: it covers the front zone by zone, from coarse to fine, with a proved gap at every step."""
