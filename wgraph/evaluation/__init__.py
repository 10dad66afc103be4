"""Judging methods: simulation, held-out scores and comparisons."""
