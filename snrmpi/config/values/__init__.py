"""The kinds of value that a key takes: numbers, units, lists and text."""
