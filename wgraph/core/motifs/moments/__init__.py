"""How many copies of a motif a model expects, and how much their number varies."""
