"""The topology format, as frozen pydantic models."""
