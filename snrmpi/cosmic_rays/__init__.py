"""What every scheme of transport shares: its interface, its source and its bins."""
