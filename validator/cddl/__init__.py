"""The CDDL interpreter. Knows nothing of time."""
