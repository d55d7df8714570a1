"""Figures of one run or of several, drawn with matplotlib."""
