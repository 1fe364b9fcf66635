"""Compiled kernels: how they are built, cached and spread over the cores. Importing this does not load numba."""
