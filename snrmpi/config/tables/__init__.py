"""The one reader of users' tables: density profiles and observed flux points."""

from .formats import read_sheets, sheet_of
from .sheet import Column, Sheet, Subject

__all__ = ["Column", "Sheet", "Subject", "read_sheets", "sheet_of"]
