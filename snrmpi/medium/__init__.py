"""What cosmic rays feel: the flow, the field, diffusion and losses. Every scheme reads it."""

from .epoch import Medium

__all__ = ["Medium"]
