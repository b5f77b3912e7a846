"""Turns CDDL text into the graph of types that model.py defines."""
