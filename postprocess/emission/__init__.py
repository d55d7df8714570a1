"""Photons from the particles of a run, through naima."""
