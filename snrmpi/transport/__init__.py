"""The test particles: injection, steps, losses and splitting. See docs/method.md."""
