"""The fast path: an acceptor that walks the bytes of a payload, and passes one with no findings."""
