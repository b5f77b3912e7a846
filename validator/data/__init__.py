"""CBOR and JSON as data items: reading, writing and printing. Knows no schema and no time."""
