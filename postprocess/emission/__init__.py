"""Photons and neutrinos from the particles of a run. `model.Emission` is the way in."""
