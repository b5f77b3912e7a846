"""From CDDL text to the model."""
