"""Makes payloads from a schema: random ones here, and test vectors for each place in `coverage`."""
