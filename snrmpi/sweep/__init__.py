"""Many runs from one file: `python -m snrmpi.sweep`."""
