"""What was observed: nodes, dyads, attributes and covariates."""
