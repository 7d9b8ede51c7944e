"""A file for each node type, named as the type is. Its `BLOCK` makes the solph node and adds the rules."""
