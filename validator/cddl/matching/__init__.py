"""Whether a value matches a type."""
