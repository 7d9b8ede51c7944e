"""Result tables, graph exports, charts and the report."""
