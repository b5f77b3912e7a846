"""Writes, for the generators, the string that encodes a value under `.cbor`, `.b64u` and so on."""

from __future__ import annotations

from ...data.json_writer import write_json
from ...data.values import Value, as_text, utf8
from ...data.writer import encode
from ...strings.encodings import ENCODINGS
from ..model import Array, Control, flat


def carrier(control: Control, inner: Value) -> str | bytes | None:
    """Returns the string that encodes `inner` under the control, or None if there is none."""
    name, kind = control.operator.name, type(inner)
    if name == "cbor":
        return encode(inner)
    if name == "json":
        return write_json(inner)
    if name == "base10":
        return str(inner) if kind is int else None
    if name in ENCODINGS:
        return ENCODINGS[name].encode(inner) if kind is bytes else None
    if kind is not list:
        return None
    if name == "cborseq":
        return b"".join(map(encode, inner))
    if name == "join":
        return _joined(inner)
    return _printed(control, inner) if name == "printf" else None


def inner_size(control: Control, size: int) -> int:
    """Estimates how many bytes a string of `size` bytes can encode under the control."""
    if encoding := ENCODINGS.get(control.operator.name):
        return size * 30 // len(encoding.encode(bytes(30)))  # 30 bytes need no padding
    return size


def _joined(pieces: list[Value]) -> str | bytes | None:
    if not all(type(piece) in (str, bytes) for piece in pieces):
        return None
    content = b"".join(map(utf8, pieces))
    return content if pieces and type(pieces[0]) is bytes else as_text(content)


def _printed(control: Control, values: list[Value]) -> str | None:
    elements = flat(control.controller.group) if isinstance(control.controller, Array) else None
    if elements is None or len(elements) != len(values):
        return None
    # The format, and a width given by `*`, are already part of the pieces.
    given = zip((node for _, node in elements), values, strict=True)
    parts = []
    for piece in control.argument:
        if not isinstance(piece, bytes):
            piece = piece.format(next(value for node, value in given if node is piece.argument))
        if piece is None:
            return None
        parts.append(piece)
    return as_text(b"".join(parts))
