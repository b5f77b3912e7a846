"""Where and why a value does not match."""
