"""Reads, writes and prints CBOR and JSON data items, with no knowledge of schemas or times."""
