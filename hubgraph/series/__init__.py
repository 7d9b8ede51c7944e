"""The time axis, value forms, units, and reading users' files."""
