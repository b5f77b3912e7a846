"""Describes the general rules. They have no check functions: other modules find the faults."""

from .rule import ERROR, WARNING, Rule

MALFORMED_CBOR = Rule(
    "malformed-cbor",
    ERROR,
    "RFC 8949 §3",
    summary="The data is not exactly one well-formed item",
    why="Empty data, data that is cut short, reserved heads and bytes after the item cannot be "
    "read. The same holds inside tag 24. JSON that does not parse is reported under this name too.",
    fix="check that the whole payload, and nothing else, was captured",
    bad="0xd903e9a101",
    good="0xd903e9a10100",
)

INVALID_UTF8 = Rule(
    "invalid-utf8",
    ERROR,
    "RFC 8949 §5.3.1",
    summary="A text string is not UTF-8",
    why="Decoders may refuse the whole payload. Each chunk of a chunked text must be UTF-8 too.",
    fix="encode the text as UTF-8, or send a byte string",
    bad="0xd903e9a201002962c328",
    good='1001({1: 0, -10: "UTC"})',
)

DUPLICATE_KEY = Rule(
    "duplicate-key",
    ERROR,
    "RFC 8949 §5.6",
    summary="A map has the same key twice",
    why="Decoders disagree on which value wins. Keys are compared by value, however they are "
    "encoded; 1, 1.0 and true are three different keys.",
    fix="keep one of the two members",
    bad="1001({1: 0, 1: 60})",
    good="1001({1: 60})",
)

LIMIT_EXCEEDED = Rule(
    "limit-exceeded",
    ERROR,
    "cbortime limits",
    summary="The payload could not be checked within a limit",
    why="What was not checked is never called valid. Nesting and size can be raised with "
    "--max-depth and --max-bytes; the limits on search effort are fixed.",
    fix="raise --max-depth or --max-bytes if the message names one; else send smaller items",
    bad="[[1(0)]]",
    good="[1(0)]",
    flags="--max-depth 2",
)

NOT_DETERMINISTIC = Rule(
    "not-deterministic",
    ERROR,
    "RFC 8949 §4.2.1",
    summary="The encoding is not the core deterministic one (only with --deterministic)",
    why="Signing and hashing need one encoding for each value: the shortest heads, floats and "
    "bignums, no indefinite-length strings, arrays or maps, and map keys sorted by their bytes.",
    fix="turn on the encoder's deterministic mode",
    bad="1001({-3: 5, 1: 0})",
    good="1001({1: 0, -3: 5})",
    flags="--deterministic",
)

SCHEMA = Rule(
    "schema",
    ERROR,
    "RFC 9581 §3, Appendix A",
    summary="A value does not match the CDDL",
    why="This covers every mismatch that has no rule of its own. In a time map, a wrong value "
    "under a defined key counts as a mismatch, even though RFC 9581's wildcard for other keys "
    "would match it.",
    fix="change the value as the message says, or correct the schema",
    bad="1001({1: 0, -2: 256})",
    good="1001({1: 0, -2: 255})",
)

NO_TIME_TAG = Rule(
    "no-time-tag",
    WARNING,
    "RFC 9581 §3",
    summary="No time was found in an input",
    why="A pass means little if no time was checked. With a schema of your own, this rule is "
    "triggered only by an input that is a CBOR sequence with no items in it.",
    fix="tag the times (0, 1, 100, 1001-1004), or name untagged ones with ~time in a --schema",
    bad='{"at": 1700000000}',
    good='{"at": 1(1700000000)}',
)
