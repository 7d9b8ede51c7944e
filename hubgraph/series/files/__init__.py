"""Reading users' files: from bytes to a column on the time axis."""
