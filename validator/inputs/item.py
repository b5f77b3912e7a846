"""What reading an input gives."""

from typing import NamedTuple


class InputError(Exception):
    """An input that cannot be read, so it cannot be judged."""


class Item(NamedTuple):
    """CBOR bytes or JSON text; or, with no payload, why this part of the input has none."""

    payload: bytes | str | None
    line: int | None = None
    problem: str = ""
    is_past_limit: bool = False
