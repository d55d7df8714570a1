"""Fitting an input's keys to observations: the best model, and then the posterior."""
