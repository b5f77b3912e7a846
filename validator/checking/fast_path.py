"""Joins the acceptor and the splitter, for the payloads that they can take."""

from __future__ import annotations

from collections.abc import Callable

from ..data.determinism import is_deterministic
from ..limits import LimitExceeded
from .criteria import Criteria
from .fast.acceptor import Acceptor
from .fast.splitter import Splitter
from .full_check import check_part
from .ledger import SMALL_PAYLOAD, Ledger, Part, Stopped, Tally, Unread, patience_for


class FastPath:
    def __init__(self, criteria: Criteria) -> None:
        self.acceptor = Acceptor(criteria)
        self._is_sequence = criteria.root_is_group
        self._needs_determinism = criteria.settings.deterministic
        is_plain = not (self._is_sequence or self._needs_determinism)
        self.accepts: Callable[[bytes, Tally], bool]
        self.accepts = self.acceptor.accepts if is_plain else self._accepts

    def _accepts(self, data: bytes, tally: Tally) -> bool:
        if self._is_sequence:  # which is an array without its head
            return not self._needs_determinism and self.acceptor.accepts(
                b"\x9f%b\xff" % data, tally
            )
        return is_deterministic(data) and self.acceptor.accepts(data, tally)

    def check_in_parts(self, whole: Part, ledger: Ledger, tried: Tally) -> int:
        """Returns where the item ends. `tried` is what is left of the acceptor's try at it."""
        ledger.trail, ledger.put_off = tried.trail, []
        try:
            end = self._split(whole, ledger)
            while ledger.put_off:
                ledger.trail = None
                self._split(ledger.put_off.pop(), ledger)
        except (Stopped, LimitExceeded, RecursionError) as error:
            if len(whole.data) >= SMALL_PAYLOAD or isinstance(error, Unread):
                raise
            # What is found before a limit depends on the path, and a small payload may take either.
            ledger.start_again()
            return check_part(whole, ledger)
        return end

    def _split(self, part: Part, ledger: Ledger) -> int:
        data = part.data
        if isinstance(data, str) or self._is_sequence:
            return check_part(part, ledger)
        if self._needs_determinism and not is_deterministic(data):
            return check_part(part, ledger)
        ledger.patience = patience_for(data)
        return Splitter(self.acceptor, ledger, part).run()
