FILE_KEYS = ("file", "radius_unit", "density_unit")


def inline_table(tree: dict) -> dict:
    return tree
