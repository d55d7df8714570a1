"""Cosmic-ray acceleration in supernova remnants, by stochastic differential equations."""

__version__ = "0.1.0"
