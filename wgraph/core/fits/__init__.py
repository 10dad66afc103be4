"""Fitted models, and what they predict."""
