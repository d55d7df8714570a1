"""What the keys are, and the rules that tie them together."""
