"""The way of a run: plan it, check its memory, fit, weigh, estimate; and batches of runs."""
