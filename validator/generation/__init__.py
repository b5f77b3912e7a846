"""Random payloads from the CDDL model."""
