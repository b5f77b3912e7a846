"""One payload's check: the compiled acceptor and the full check."""
