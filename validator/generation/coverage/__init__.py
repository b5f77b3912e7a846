"""Test vectors for each place in a schema. `search.py` explains how they are found."""
