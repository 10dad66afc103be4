"""The built-in plugins. They register through the same hooks as anyone else's.

Listing plugins must stay quick, so each imports its compiled kernels only when it is called.
"""
