"""Questions asked of a hub. Each answer is a JSON document."""
