"""The fast path: an acceptor that walks the bytes of a payload, and passes what is clean."""
