"""Particles in a shock that cosmic rays modify: their steps, and the pressure they exert."""
