"""What a program calls. `hubgraph/__init__.py` says which of it is public."""
