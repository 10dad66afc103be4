"""Files that go with a network: lists of nodes and pairs, attributes and covariates."""
