"""Explains where and why a value does not match its type."""
