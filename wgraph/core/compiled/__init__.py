"""Compiling and caching kernels. Importing these modules loads Numba."""
