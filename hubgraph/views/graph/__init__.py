"""The hub's graph in every export format."""
