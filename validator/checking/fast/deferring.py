"""An acceptor that puts a doubted item aside for the full check, and goes on after it.

Take a long log under `log = [* (? header, entry)]`, in which one time has a private key. The strict
acceptor (acceptor.py) doubts that time: it raises Doubtful, since a rule may apply, and gives up.
This one reads the time alone into a tree, and asks the matcher whether it is of its type:

- If it is not, that is a sure mismatch, and the next alternative is tried.
- If it is, the time is recorded in the tally with its type. Like all else in the tally, that is
  taken back if the alternative around it fails.

Nothing is taken to match without asking. So if the whole log is accepted, each item that is left in
the tally has the very type that the full check of the whole would give it.

Only an element of an array or a value of a map is put aside, and only if it is judged alone just as
it is in its place. That is not so for an `in-order` time, a signed part or a signer of COSE, or
what stands in a key, a time or an encrypted message. There the doubt passes to the item around it.
"""

from __future__ import annotations

from ...cddl.model import Type
from ...data.places import PartPosition
from ...data.tree import Unreadable
from ..ledger import Deferred, Ledger, Part, Tally
from ..trees import Trees
from .acceptor import Acceptor
from .base import DOUBTS, NO_RESERVE, Doubtful, NoMatch, Table
from .ranks import is_ranked


class DeferringAcceptor(Acceptor):
    """Accepts what `strict` accepts, and also payloads in which items can be put aside."""

    def __init__(self, strict: Acceptor) -> None:
        self._levels_beyond = strict.criteria.settings.max_depth - strict.depth_left
        self._inner_tables: dict[Type, Table] = {}
        super().__init__(strict.criteria, strict.reach, strict)

    def inner_table(self, node: Type) -> Table:
        """Returns the table for an element or a map's value, which puts doubted items aside."""
        if node not in self._inner_tables:
            self._inner_tables[node] = self._deferring(node)
        return self._inner_tables[node]

    def _deferring(self, node: Type) -> Table:
        """Returns a type's table, changed where possible to put a doubted item aside."""
        sizes, functions = table = self.table(node)
        if self.reach.judges_times and is_ranked(node):
            return table

        def accept(data: bytes, at: int, tally: Tally, depth_left: int) -> int:
            saved = tally.saved()
            try:
                try:
                    return functions[data[at]](data, at, tally, depth_left)
                except DOUBTS:
                    tally.restore(saved)
                end = self._matched(node, data, at, tally, depth_left + self._levels_beyond)
            except Exception:
                tally.failed[depth_left] = tally.base + at  # it need not be tried again
                raise
            tally.deferred = Deferred(tally.base + at, node, tally.deferred)
            return end

        return Table(sizes, [accept] * 256)

    def _matched(self, node: Type, data: bytes, at: int, tally: Tally, levels: int) -> int:
        """Asks the matcher about the item at `at`, which may nest `levels` deep. Returns its end.

        The bytes that are read for this are counted, so that nested doubts cannot take long.
        """
        if tally.read_budget < 0 or levels <= 0:
            raise Doubtful
        start = 0
        if tally.is_small:
            # What a check has found when it stops at a limit depends on the order of its work. Each
            # level takes a byte, so the check of an item this short cannot stop. And its fixed
            # price sends a flood of such items to the full check whole, which is quicker.
            data, start, at = data[at : at + levels], at, 0
            tally.read_budget -= len(data)
        depth = self.criteria.settings.max_depth - levels
        ledger = Ledger(self.criteria, matching=NO_RESERVE)
        try:
            trees = Trees(Part(data, at, node, PartPosition(depth=depth)), ledger)
        except Unreadable:
            tally.read_budget -= len(data) - at
            raise  # not as Doubtful, since the items around this one cannot be read either
        trees.strings_open = depth
        end = trees.document.root.end
        tally.read_budget -= end - at
        if not self.criteria.matcher.match(node, trees.document.value, trees):
            raise NoMatch(start + end)
        return start + end
