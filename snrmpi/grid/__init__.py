"""The transport equation on a mesh in radius and momentum. docs/grid.md has the method."""
