"""What the time tags mean, and how the schema and the rules are applied to them."""
