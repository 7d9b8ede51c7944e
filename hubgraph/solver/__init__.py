"""A model compiled once, then solved many times."""
