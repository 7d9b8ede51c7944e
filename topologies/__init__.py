"""Example hubs and their generated data."""
