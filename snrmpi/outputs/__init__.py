"""What a run records at its output times, and how that is laid out in the results."""
