"""Histograms of the particles, in integers, so that no sum depends on the rank count."""

# Families are dealt into batches. Clones are correlated; batches are not, so they give the errors.
BATCHES = 64
