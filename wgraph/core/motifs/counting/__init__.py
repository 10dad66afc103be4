"""Exact counts of motifs in a network."""
