"""The first byte of a CBOR item (RFC 8949 §3): a major type, and additional information."""


class Major:
    """The major types. They are plain integers, since hot loops compare them."""

    UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE = range(8)


# The lowest first byte of each major type.
NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE = range(0x20, 0x100, 0x20)

# The additional information. Below ONE_BYTE it is the argument itself.
INFO = 0x1F
ONE_BYTE, TWO_BYTES, FOUR_BYTES, EIGHT_BYTES = 24, 25, 26, 27
INDEFINITE = 31

OPEN_ARRAY, OPEN_MAP = ARRAY + INDEFINITE, MAP + INDEFINITE  # of indefinite length
CHUNKED = (BYTES + INDEFINITE, TEXT + INDEFINITE)
NULL = SIMPLE + 22
LONG_SIMPLE = SIMPLE + ONE_BYTE  # the floats come after it
DOUBLE = SIMPLE + EIGHT_BYTES
BREAK = SIMPLE + INDEFINITE
