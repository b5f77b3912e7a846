"""The fast path: tables and functions, compiled from a schema, that walk the bytes.

It only ever accepts. Whatever it does not accept goes to the full check.
"""
