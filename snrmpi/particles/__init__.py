"""Cosmic rays as particles that follow stochastic differential equations. See docs/particles.md."""
