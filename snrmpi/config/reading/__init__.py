"""From files and text to a resolved input, and back."""
