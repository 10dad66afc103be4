"""From the ties that a reader found to a simple graph of the kind that was asked for."""
