"""The posterior of the graphon, from variational fits or from draws."""
