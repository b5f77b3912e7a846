"""Turns files, as people save and paste them, into CBOR items. Start at reading.py."""
