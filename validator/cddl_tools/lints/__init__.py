"""Finds what is valid CDDL but cannot be what its author meant."""
