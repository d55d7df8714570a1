"""How the cosmic rays act back: on the gas, the field, the injection and the escape boundary."""
