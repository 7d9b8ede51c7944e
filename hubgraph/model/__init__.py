"""The graph as a solph model, and the ledger of cost and carbon."""
