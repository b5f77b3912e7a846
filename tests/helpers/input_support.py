"""Reads inputs in the test's own process, and writes bytes as people and tools do."""

import base64
import gzip
import io
import json
import textwrap
import zlib

import cbortime
from cbortime.inputs.item import InputError, ReadOptions
from cbortime.inputs.reading import Input
from cbortime.strings.encodings import ENCODINGS


def items(content, name="paste", **options):
    content = content.encode() if isinstance(content, str) else content
    return list(Input(name, io.BytesIO(content), ReadOptions(**options)).items())


def payloads(content, name="paste", **options):
    return [item.payload or str(item.error or "") for item in items(content, name, **options)]


def refusal(content, name="paste", **options):
    """The first problem; or None, if all was read."""
    try:
        problems = [str(item.error) for item in items(content, name, **options) if item.error]
    except InputError as error:
        return str(error)
    return next(iter(problems), None)


def random_payloads(random, count):
    """Times beside strings of every awkward kind: all bytes, digits, blanks, and long repeats."""
    times = cbortime.generate(count, seed=random.randrange(1000), vary_encoding=True)
    alphabets = [range(256), b"0123456789abcdef", b"ab 12|<>.*#'\"\\-", b"\0", b" ", b"\0\1\xff"]
    for time in times:
        alphabet = random.choice(alphabets)
        filler = bytes(
            random.choices(alphabet, k=random.choice([3, 20, 90]) + random.randrange(16))
        )
        yield b"\x82" + time + b"\x58" + bytes([len(filler)]) + filler


def shown(data):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)


def dump(row_format, closing=""):
    def write(data):
        rows = [(at, data[at : at + 16]) for at in range(0, len(data), 16)]
        return "".join(row_format(*row) + "\n" for row in rows) + closing.format(len(data))

    return write


def words(row, number_format):
    pairs = [int.from_bytes(row[at : at + 2], "little") for at in range(0, len(row), 2)]
    return " ".join(format(pair, number_format) for pair in pairs)


def halves(row):
    return f"{row[:8].hex(' '):23}  {row[8:].hex(' '):23}"


def each(data, number_format, between=", "):
    return between.join(number_format.format(byte) for byte in data)


def signed(data):
    return ", ".join(str(byte - 256 * (byte > 127)) for byte in data)


def b64(data):
    return base64.b64encode(data).decode()


def hc1(data):
    return "HC1:" + ENCODINGS["b45"].encode(zlib.compress(data))


def wrapped(text, width=40, before="", after=""):
    return "\n".join(before + text[at : at + width] + after for at in range(0, len(text), width))


def escaped(data):
    return each(data, "\\x{:02x}", "")


WRITERS = {
    "binary": bytes,
    "hex": bytes.hex,
    "upper hex": lambda d: d.hex(" ").upper(),
    "wrapped hex": lambda d: wrapped(d.hex(), 60),
    "dashed hex": lambda d: d.hex("-").upper(),
    "wrapped dashed hex": lambda d: wrapped(d.hex("-"), 48),
    "0x hex": lambda d: textwrap.fill(each(d, "0x{:x}")),
    "escaped hex": escaped,
    "PostgreSQL": lambda d: "\\x" + d.hex(),
    "dash comments": lambda d: each(d, '{:02x} -- a byte (it\'s "one")', "\n"),
    "slash comments": lambda d: each(d, "0x{:02x}, /* a */ // byte", "\n"),
    "quoted hex": lambda d: f'"{d.hex()}"',
    "single-quoted hex": lambda d: f"'{d.hex()}',",
    "typographic quotes": lambda d: f"\u201c{d.hex()}\u201d",
    "inline code": lambda d: f"`{d.hex()}`",
    "joined strings": lambda d: wrapped(d.hex(), 30, '"', '" +')[:-2] + ";",
    "fenced hex": lambda d: f"```hex\n{wrapped(d.hex())}\n```\n",
    "invisible": lambda d: "\u200b" + wrapped(d.hex(" "), 48, "\u2060").replace(" ", "\u00a0"),
    "soft hyphens": lambda d: wrapped(d.hex(), 7).replace("\n", "\u00ad"),
    "folded hex": lambda d: (
        "== NOTE: '\\' line wrapping per RFC 8792 ==\n\n" + wrapped(d.hex(), 31, "  ", "\\")[:-1]
    ),
    "base64": b64,
    "base64url": lambda d: base64.urlsafe_b64encode(d).decode().rstrip("="),
    "quoted base64": lambda d: f'"{b64(d)}"\n',
    "fenced base64": lambda d: f"~~~\n{wrapped(b64(d), 64)}\n~~~",
    "commented base64": lambda d: f"{b64(d)} -- a token",
    "diagnostic": lambda d: "\n".join(cbortime.Validator().show(d)[1]),
    "xxd": dump(lambda at, row: f"{at:08x}: {row.hex(' ', -2):39}  {shown(row)}"),
    "xxd, blanks collapsed": dump(
        lambda at, row: " ".join(f"{at:08x}: {row.hex(' ', -2)} {shown(row)}".split())
    ),
    "hexdump -C": dump(lambda at, row: f"{at:08x}  {halves(row)}  |{shown(row)}|", "{:08x}\n"),
    "hexdump": dump(lambda at, row: f"{at:07x} {words(row, '04x')}", "{:07x}\n"),
    "od": dump(lambda at, row: f"{at:07o} {words(row, '06o')}", "{:07o}\n"),
    "Wireshark": dump(lambda at, row: f"{at:04x}   {row.hex(' '):47}   {shown(row)}"),
    "Wireshark, no text": dump(lambda at, row: f"{at:04x}   {row.hex(' ')}"),
    "Wireshark's stream": dump(
        lambda at, row: f"    {at:08X}  {halves(row)}   {shown(row[:8])} {shown(row[8:])}"
    ),
    "tcpdump": dump(lambda at, row: f"\t0x{at + 32:04x}:  {row.hex(' ', -2):39}  {shown(row)}"),
    "OpenSSL": dump(
        lambda at, row: (
            f"{at:04x} - {row[:8].hex(' ') + '-' * (len(row) > 8) + row[8:].hex(' '):47}"
            f"   {shown(row)}"
        )
    ),
    "gdb": dump(lambda at, row: f"0x{at + 0x4010:x} <buf+{at}>:\t" + each(row, "0x{:02x}", "\t")),
    "Python bytes": repr,
    "Python bytearray": lambda d: repr(bytearray(d)),
    "Python list": lambda d: repr(list(d)),
    "Python call": lambda d: (
        f"payload = bytes.fromhex(\n{wrapped(d.hex(), 30, '  ' + chr(34), chr(34))}\n)"
    ),
    "Python hexlify": lambda d: repr(d.hex().encode()),
    "Python b64encode": lambda d: repr(base64.encodebytes(d)),
    "Python hex()": lambda d: repr([hex(byte) for byte in d]),
    "C array": lambda d: f"static const uint8_t msg[{len(d)}] = {{\n{each(d, '0x{:02X}U')},\n}};",
    "C braces": lambda d: f"{{{each(d, '0x{:02x}')}}}",
    "C string": lambda d: "const char *msg =\n" + wrapped(escaped(d), 40, '  "', '"') + ";",
    "octal string": lambda d: 'payload: "' + each(d, "\\{:03o}", "") + '"',
    "Rust vec": lambda d: f"let msg: Vec<u8> = vec![{each(d, '0x{:x}_u8')}];",
    "Rust slice": lambda d: f"const MSG: &[u8; {len(d)}] = &[{each(d, '{}')}];",
    "Rust {:x?}": lambda d: f"[{each(d, '{:x}')}]",
    "Go %v": lambda d: f"[{each(d, '{}', ' ')}]",
    "Go %#v": lambda d: f"msg := []byte{{{each(d, '{:#x}')}}}",
    "Go string": lambda d: f'[]byte("{escaped(d)}")',
    "Java toString": lambda d: f"[{signed(d)}]",
    "Java array": lambda d: f"byte[] msg = new byte[] {{{each(d, '(byte) 0x{:02X}')}}};",
    "Kotlin": lambda d: f"val msg = byteArrayOf({each(d, '0x{:02X}.toByte()')})",
    "Kotlin, signed": lambda d: f"byteArrayOf({signed(d)})",
    "Node Buffer": lambda d: f"<Buffer {d.hex(' ')}>",
    "Node Uint8Array": lambda d: f"Uint8Array({len(d)}) [\n  {each(d, '{:3}')}\n]",
    "Node call": lambda d: f"const msg = Buffer.from('{b64(d)}', 'base64');",
    "Node toString": lambda d: each(d, "{}", ","),
    "Node JSON": lambda d: json.dumps({"type": "Buffer", "data": list(d)}),
    "Node toJSON": lambda d: f"{{\n  type: 'Buffer',\n  data: {list(d)}\n}}",
    "Node ArrayBuffer": lambda d: (
        f"ArrayBuffer {{\n  [Uint8Contents]: <{d.hex(' ')}>,\n  byteLength: {len(d)}\n}}"
    ),
    "Rust Result": lambda d: f"Ok({list(d)})",
    "C with sizeof": lambda d: f"char m[] = {{{each(d, '{}')}}};\nsize_t m_len = sizeof(m);",
    "Gson": lambda d: json.dumps(b64(d)).replace("=", "\\u003d").replace("/", "\\/"),
    "quoted dashed hex": lambda d: f'"{d.hex("-")}"',
    "a fence on one line": lambda d: f"```{d.hex()}```",
    "direction marks": lambda d: f"\u2068{d.hex()}\u2069",
    "Erlang": lambda d: f"<<{each(d, '{}', ',')}>>",
    "gzip": lambda d: gzip.compress(d, mtime=0),
    "gzip in two members": lambda d: gzip.compress(d[:3], mtime=0) + gzip.compress(d[3:], mtime=0),
    "gzip of hex": lambda d: gzip.compress(d.hex().encode(), mtime=0),
    "base64 of gzip": lambda d: b64(gzip.compress(d, mtime=0)),
    "zlib": zlib.compress,
    "hex of zlib": lambda d: zlib.compress(d).hex(),
    "HC1": hc1,
    "quoted HC1": lambda d: json.dumps(hc1(d)),
}
