"""The block model: the laws of an edge, the prior and the conjugate posterior."""
