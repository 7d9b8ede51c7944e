"""YAML to a validated hub to a networkx graph. Knows nothing of solph."""
