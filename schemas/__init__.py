"""The CDDL files that drive the verdicts."""
