"""The test-vector corpus, and the scorecard that runs it against other decoders."""
