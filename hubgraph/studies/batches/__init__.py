"""One question asked of many hubs."""
