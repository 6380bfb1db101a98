"""Coordinates, the geometry of routes, the nearest node, and the joining of lines."""
