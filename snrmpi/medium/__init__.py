"""What cosmic rays feel: the flow, the field, diffusion and losses. Every scheme reads it."""
