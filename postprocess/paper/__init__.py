"""The figures and the claims of Schure, Achterberg, Keppens & Vink (2010), from our runs."""
