"""Driving one run: where it starts, its files, when it stops, and what it tells the user."""
