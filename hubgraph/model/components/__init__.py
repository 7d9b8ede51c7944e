"""Our solph components, a file each."""
