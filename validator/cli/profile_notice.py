"""The notice that suggests --profile when a run with no schema meets an mdoc or a CWT.

Recognising a message costs far more than checking it. So each input only offers one candidate,
which a pattern picks by its first bytes, and a run reads no more than a few of those. They are
read in the main process and in the order of the inputs, so `--jobs` does not change the notice.
"""

from __future__ import annotations

import re

from ..cddl.matching.matcher import Matcher
from ..hints.whole_payload import LONGEST, lookalike_of
from ..wording import printable
from .outcome import Outcome

_FIRST_ITEMS = 10  # only this many items of an input may be its candidate
_FIRST_BYTES = 256  # only this many bytes of an item are searched for _TELLTALE
_MOST_CANDIDATES = 20  # only this many candidates are read in one run
_SELF_DESCRIBED = rb"(?:\xd9\xd9\xf7)?"  # tag 55799, which may stand before any item
_TELLTALE = re.compile(
    rb"\x04[\x1a\x1b\xfa\xfb]|\x05[\x1a\x1b\xfa\xfb]|\x06[\x1a\x1b\xfa\xfb]"  # exp, nbf or iat
    rb"|doc|issuer|valid|digest|element|nameSpaces|org\.iso|eu\.europa"  # the keys of an mdoc
)
# A COSE tag, tag 601, or an array of 4 or 5 that starts with a byte string.
_COSE_START = re.compile(
    _SELF_DESCRIBED + rb"(?:[\xd1\xd2]|\xd8[\x61\x62]|\xd9\x02\x59|[\x84\x85\x9f][\x40-\x5f])"
)
# A token under tag 61 is checked as a CWT even without --profile, so it needs no notice.
_CWT_TAG = re.compile(_SELF_DESCRIBED + rb"\xd8\x3d")


def offer_candidate(outcome: Outcome, payload: bytes | str | None) -> None:
    """Keeps an item that was checked with no schema, if it is the input's first candidate."""
    if outcome.items > _FIRST_ITEMS or outcome.candidate or type(payload) is not bytes:
        return
    may_be_known = _TELLTALE.search(payload, 0, _FIRST_BYTES) or _COSE_START.match(payload)
    if may_be_known and len(payload) <= LONGEST and not _CWT_TAG.match(payload):
        outcome.candidate = payload


class ProfileNotice:
    """Finds the first input that looks like the message of a profile. `text` then says so."""

    def __init__(self) -> None:
        self.text = ""
        self._matcher, self._tries_left = Matcher(), _MOST_CANDIDATES

    def consider(self, outcome: Outcome) -> None:
        if outcome.candidate and self._tries_left and not self.text:
            self._tries_left -= 1
            if profile := lookalike_of(outcome.candidate, self._matcher):
                self.text = printable(
                    f"notice: {outcome.name} looks like {profile.description}; "
                    f"pass --profile {profile.name} to check more"
                )
