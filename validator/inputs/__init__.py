"""Files as people save them, turned into CBOR items."""
