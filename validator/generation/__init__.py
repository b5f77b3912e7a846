"""Makes payloads from a schema: random ones here, and systematic test vectors in `coverage`."""
