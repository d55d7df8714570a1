"""Histograms of the particles, in integers, so that no sum depends on the rank count."""

from ...cosmic_rays.bins import BATCHES

__all__ = ["BATCHES"]
