"""Recognizes and inflates data that is compressed with gzip or zlib."""

from __future__ import annotations

import io
import zlib

from ..data.sequence import Readable
from .item import ReadError

_GZIP = b"\x1f\x8b"
ZLIB_METHOD = b"\x78"  # the first byte of zlib data
_ZLIB = (b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")  # with each level of compression
_BLOCK = 1 << 16  # bytes that are read at once, or inflated to test for zlib
COMPRESSED = (_GZIP, *_ZLIB)  # how such data may start


def is_compressed(head: bytes) -> bool:
    """Whether `head`, all the data or its first 64 KiB, is gzip or zlib."""
    if not head.startswith(_ZLIB):
        return head.startswith(_GZIP)

    # CBOR text can start like zlib, so all of it, or a block, must inflate.
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(head[:_BLOCK], _BLOCK)
    except zlib.error:
        return False
    return inflater.eof or max(len(head), len(content)) >= _BLOCK


def inflated(stream: Readable, max_bytes: int) -> bytes:
    """Inflates one or more gzip or zlib streams in a row, or raises ReadError."""
    content = io.BytesIO()
    data = stream.read(_BLOCK)
    name = "gzip" if data.startswith(_GZIP) else "zlib"
    while data:
        # A tape or a flash image fills its last block with zeros, which gzip passes over.
        if name == "gzip" and not (data := data.lstrip(b"\0")):
            data = stream.read(_BLOCK)
            continue
        member = zlib.decompressobj(zlib.MAX_WBITS | 32)  # takes either header
        while not member.eof:
            if not (data := data or stream.read(_BLOCK)):
                raise ReadError(f"the {name} data is cut short")
            try:
                most = min(max_bytes - content.tell() + 1, 1 << 24)
                content.write(member.decompress(data, most))
            except zlib.error as error:
                reason = str(error).rpartition(": ")[2]
                raise ReadError(f"the {name} data is damaged: {reason}") from None
            if content.tell() > max_bytes:
                message = f"the {name} data expands past the limit of {max_bytes} bytes"
                raise ReadError(f"{message} (--max-bytes)", is_limit=True)
            data = member.unused_data or member.unconsumed_tail
        data = data or stream.read(_BLOCK)
    if content.getbuffer()[: len(_GZIP)] == _GZIP:
        raise ReadError("the data is compressed twice; decompress it once")
    return content.getvalue()
