"""Weighted sums solved in batches, on all cores or on a cluster, each in the way that has been cheapest so far."""
