"""Motifs: what they are, how often they occur, and how often a block model expects them."""
