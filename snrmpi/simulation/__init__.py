"""The loop over epochs, their schedule, and what is recorded."""
