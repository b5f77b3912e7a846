"""Bytes that are not CBOR as they stand: compressed ones, and files of other kinds."""

from __future__ import annotations

import io

from ..data.sequence import Readable, is_one_item
from .item import Unread

GZIP = b"\x1f\x8b"
_ZLIB = (b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")
_TRIAL = 1 << 16
_OTHER_KINDS = {
    b"\xff\xd8\xff": "a JPEG image",
    b"\x89PNG\r\n": "a PNG image",
    b"GIF87a": "a GIF image",
    b"GIF89a": "a GIF image",
    b"%PDF-": "a PDF document",
    b"PK\x03\x04": "a ZIP archive",
    b"PK\x05\x06": "a ZIP archive",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"\xfd7zXZ\x00": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"BZh91AY&SY": "compressed with bzip2",
    b"\x7fELF": "an ELF program",
    b"SQLite format 3\x00": "an SQLite database",
    b"\xd4\xc3\xb2\xa1\x02\x00": "a pcap capture",
    b"\x4d\x3c\xb2\xa1\x02\x00": "a pcap capture",
    b"\xa1\xb2\xc3\xd4\x00\x02": "a pcap capture",
    b"\x0a\x0d\x0d\x0a": "a pcapng capture",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
    b"-----BEGIN ": "a PEM file",
    b"<?xml ": "XML",
    b"<!DOCTYPE ": "HTML",
    b"<!doctype ": "HTML",
    b"<html": "HTML",
}
SIGNATURES = (GZIP, *_ZLIB, *_OTHER_KINDS)


def refuse_other_kinds(head: bytes) -> None:
    """Raises Unread. A well-formed item is CBOR, whatever it starts with."""
    for signature, kind in _OTHER_KINDS.items():
        if head.startswith(signature) and not is_one_item(head):
            raise Unread(f"this is {kind}, not CBOR")


def is_compressed(head: bytes) -> bool:
    if not head.startswith(_ZLIB):
        return head.startswith(GZIP)
    import zlib

    # Those two bytes also start a text string, so the rest has to bear them out.
    trial = zlib.decompressobj()
    try:
        content = trial.decompress(head[:_TRIAL], _TRIAL)
    except zlib.error:
        return False
    return trial.eof or max(len(head), len(content)) >= _TRIAL


def inflated(stream: Readable, max_bytes: int) -> bytes:
    """The content of gzip or zlib data, of all its members. Raises Unread."""
    import zlib

    content = io.BytesIO()
    data = stream.read(_TRIAL)
    name = "gzip" if data.startswith(GZIP) else "zlib"
    while data:
        member = zlib.decompressobj(zlib.MAX_WBITS | 32)  # takes either header
        while not member.eof:
            if not (data := data or stream.read(_TRIAL)):
                raise Unread(f"the {name} data is cut short")
            try:
                room = min(max_bytes - content.tell() + 1, 1 << 24)
                content.write(member.decompress(data, room))
            except zlib.error as error:
                reason = str(error).rpartition(": ")[2]
                raise Unread(f"the {name} data is damaged: {reason}") from None
            if content.tell() > max_bytes:
                message = f"the {name} data expands past the limit of {max_bytes} bytes"
                raise Unread(f"{message} (--max-bytes)", is_limit=True)
            data = member.unused_data or member.unconsumed_tail
        data = data or stream.read(_TRIAL)
    if content.getbuffer()[:2] == GZIP:
        raise Unread("the data is compressed twice; decompress it once")
    return content.getvalue()
