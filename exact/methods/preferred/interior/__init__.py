"""Affine scaling through the interior of the feasible set, towards one preferred point."""
