"""Explains why a map does not match its group.

It walks the group as the matcher would, but never gives up: an entry takes a member with its key
even if the value is wrong, and an entry that finds no member counts as missing. Of a choice, it
keeps the closest walk. Wrong values, missing entries and members left over are the mismatches.

Take `{(k: 1, v: int) // (k: 2, v: tstr, n: uint)}` and the map `{"k": 2, "v": 1, "x": 0}`. The key
"k" is a selector: its constant tells the alternatives apart. It is wrong in the first walk, so the
second is kept. The mismatches are that "v" is not text, "x" is not allowed, and "n" is missing.
Credit scores how much matched (see mismatch.py). For `async` and `deeper`, see nesting.py.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ...cddl.model import UNBOUNDED, Entry, Group, Type, leaves, single_members
from ...data.notation import brief
from ...data.tree import Node
from ...data.values import Tag, Value
from ...limits import Budget
from ...nesting import deeper
from .map_keys import keys_of
from .mismatch import Attempt, Explains, Mismatch, closest, is_constant, misspelt, picks_variant


class _MapWalk(NamedTuple):
    """How one alternative of a group assigns the map's members to its entries."""

    taken: dict[int, Entry]  # by the index of the member
    wrong: set[int]  # those of them whose value does not fit
    missing: list[list[Entry]]  # each a choice of entries, of which one is needed


class MapExplanation:
    """Compares one map with a group. Its `attempt` method returns the mismatches and the credit."""

    def __init__(self, explainer: Explains, group: Group, node: Node) -> None:
        self._explainer = explainer
        self._group = group
        self._node = node
        self._members = node.members()
        self._keys = keys_of(group)
        self._types, self._constants = self._keys.types, self._keys.constants
        steps = 20 * (len(self._members) + len(self._types))
        self._budget = Budget("explaining", steps, explainer.reserve)
        self._open: set[tuple[Group, int]] = set()  # the groups that are being walked
        # By entry, the members whose key it matches; by member, the entries that it wholly fits.
        self._named: dict[Entry, list[int]] = {entry: [] for entry in self._types}
        self._fitting: list[set[Entry]] = [set() for _ in self._members]
        # For an entry that took a wrong value: those that would have done as well in its place.
        self._rivals: dict[tuple[int, Entry], dict[Entry, None]] = {}
        self._misspelt: set[Entry] = set()  # entries whose constant a member seems to mean

    async def _find_candidates(self) -> None:
        for entry, content in self._types.items():
            constants = self._constants.get(entry)
            for index, (key, value) in enumerate(self._members):
                if constants is not None and key.value not in constants:
                    continue
                if entry.key and await self._explainer.fits(entry.key, key):
                    self._named[entry].append(index)
                    if await self._explainer.fits(content, value):
                        self._fitting[index].add(entry)

    def _find_misspellings(self) -> None:
        """Finds the entries whose constant a member misspells, where several have its key."""
        selectors: dict[int, list[Entry]] = {}
        for entry, content in self._types.items():
            for index in self._named[entry] if is_constant(content) else ():
                selectors.setdefault(index, []).append(entry)
        for index, entries in selectors.items():
            if len(entries) > 1 and self._fitting[index].isdisjoint(entries):
                types = [self._types[entry] for entry in entries]
                meant = misspelt(self._members[index][1].value, types)
                self._misspelt |= {entry for entry in entries if self._types[entry] in meant}

    async def attempt(self) -> Attempt:
        """Returns the mismatches and the credit of the closest walk of the group over the map."""
        await self._find_candidates()
        self._find_misspellings()
        walk = await self._choice(self._group, set())
        attempt = Attempt(credit=1)
        attempt.is_other_variant = self._is_other_variant(walk)
        for index, (key, value) in enumerate(self._members):
            entry = walk.taken.get(index)
            if entry is None or entry.key is None:
                attempt.add(await self._explain_left_over(index))
                continue
            part = await self._explainer.attempt(self._types[entry], value)
            if part.mismatches:
                part = self._of_wrong_member(index, entry, part)
            credit = attempt.credit
            attempt.add(await self._explainer.attempt(entry.key, key))
            attempt.add(part)
            if not self._constants[entry]:  # a wildcard is little evidence for an alternative
                attempt.credit = credit + part.credit - (not part.mismatches)
        has_left_over = len(walk.taken) < len(self._members)
        held = Counter(walk.taken.values())
        for choice in walk.missing:
            first = next((entry for entry in choice if entry in self._types), None)
            # A wildcard that lacks a member because one has a bad key is not reported again.
            if not (has_left_over and first and self._constants.get(first, ()) is None):
                named = self._named[first] if first else ()
                is_taken = any(walk.taken.get(index, first) is not first for index in named)
                count = held[first] if first else 0
                attempt.mismatches.append(self._keys.missing(choice, self._node, is_taken, count))
        return attempt

    def _of_wrong_member(self, index: int, entry: Entry, part: Attempt) -> Attempt:
        """Adds to a wrong value's attempt what other alternatives expect, or a hint about null."""
        value = self._members[index][1]
        if (rivals := self._rivals.get((index, entry))) and part.mismatches[0].node is value:
            types = tuple(dict.fromkeys(self._types[rival] for rival in (entry, *rivals)))
            part = part.amended(lambda m: m.node is value and m.expected, expected=types, within=())
        if value.value is None and not entry.least:
            hint = "the key is optional: leave it out instead of sending null"
            part = part.amended(lambda m: m.node is value and m.expected, hint=hint)
        return part

    def _record_rival(self, index: int, entry: Entry, rival: Entry) -> None:
        # No rival is recorded if the member matches an entry with a constant key.
        if rival is not entry and not any(self._constants[other] for other in self._fitting[index]):
            known = self._rivals.setdefault((index, entry), {})
            known |= {rival: None, **self._rivals.get((index, rival), {})}

    async def _choice(self, group: Group, used: set[int]) -> _MapWalk:
        """Returns the closest walk of a group's alternatives. Members in `used` are not free."""
        # A lenient walk goes on past a missing member, so recursion may have consumed nothing.
        if (group, len(used)) in self._open:
            return _MapWalk({}, set(), [])
        self._open.add((group, len(used)))
        walks = [await self._sequence(sequence, used) for sequence in group.alternatives]
        self._open.remove((group, len(used)))
        if not walks:
            return _MapWalk({}, set(), [[]])
        best = max(walks, key=self._closeness)
        if not best.taken and best.missing:
            any_first = [entry for walk in walks for entry in walk.missing[0]]
            return best._replace(missing=[any_first, *best.missing[1:]])
        if len(walks) == 1:
            return best
        self._record_rivals(best, walks)
        if keys := self._lacking_selector(best):  # without it, the map may be any of these
            others = [w for w in walks if w is not best and self._lacking_selector(w) == keys]
            return best._replace(missing=[[e for walk in (best, *others) for e in walk.missing[0]]])
        return best

    def _record_rivals(self, best: _MapWalk, walks: list[_MapWalk]) -> None:
        """Where one value is wrong in the best walk, records what the others expect there."""
        selectors = self._wrong_texts(best)
        if len(selectors or best.wrong) != 1:
            return
        (index,) = selectors or best.wrong
        for walk in walks:
            has_same_members = walk.taken.keys() == best.taken.keys() and walk.wrong == best.wrong
            is_alike = has_same_members and len(walk.missing) == len(best.missing)
            if is_alike or (selectors and self._wrong_texts(walk) == selectors):
                self._record_rival(index, best.taken[index], walk.taken[index])

    def _lacking_selector(self, walk: _MapWalk) -> list[Value] | None:
        """Returns the keys of the one entry that a walk lacks, if its value is a constant."""
        match walk.missing:
            case [[Entry(value=Type() as content) as entry, *_]] if is_constant(content):
                return self._constants.get(entry)
        return None

    def _closeness(self, walk: _MapWalk) -> tuple[bool, bool, bool, int]:
        is_meant = any(walk.taken[index] in self._misspelt for index in walk.wrong)
        score = 3 * len(walk.taken) - 2 * len(walk.wrong) - len(walk.missing)
        return bool(walk.taken), not self._is_other_variant(walk), is_meant, score

    def _wrong_texts(self, walk: _MapWalk) -> set[int]:
        """Returns the members that have a wrong text where the entry expects only constants."""
        return {
            index
            for index in walk.wrong
            if type(self._members[index][1].value) is str
            if is_constant(self._types[walk.taken[index]])
        }

    def _is_other_variant(self, walk: _MapWalk) -> bool:
        return any(
            picks_variant(self._types[walk.taken[index]], self._members[index][1].value)
            for index in walk.wrong
        )

    async def _sequence(self, sequence: list[Entry], used: set[int]) -> _MapWalk:
        walk = _MapWalk({}, set(), [])
        for entry in sequence:
            self._budget.spend()
            if not isinstance(entry.value, Group):
                self._take([entry], entry, used, walk)
            elif entry.most == UNBOUNDED and (pool := single_members(entry.value)):
                self._take(pool, entry, used, walk)
            else:
                await self._repeat(entry, entry.value, used, walk)
        return walk

    def _take(self, pool: list[Entry], bounds: Entry, used: set[int], walk: _MapWalk) -> None:
        """Gives free members to entries of the pool, as many as `bounds` allows, matches first."""
        named = [(i, entry) for entry in pool for i in self._named[entry] if i not in used]
        self._budget.spend(len(named))
        count = 0
        for index, entry in sorted(named, key=lambda pair: pair[1] not in self._fitting[pair[0]]):
            if index in walk.wrong and len(pool) > 1:
                self._record_rival(index, walk.taken[index], entry)
            if count == bounds.most or index in walk.taken:
                continue
            if entry not in self._fitting[index]:
                if self._fitting[index] and not entry.cut and count >= bounds.least:
                    continue  # it falls through to another entry
                walk.wrong.add(index)
            walk.taken[index] = entry
            count += 1
        if count < bounds.least:
            walk.missing.append(pool)

    async def _repeat(self, entry: Entry, body: Group, used: set[int], walk: _MapWalk) -> None:
        """Adds to `walk` each repetition of a nested group that is required or takes members."""
        if not any(self._named[leaf] for leaf, _ in leaves(body)) and not entry.least:
            return
        for count in range(entry.most):
            self._budget.spend(1 + len(walk.taken) // 16)
            found = await deeper(self._choice(body, used | walk.taken.keys()))
            if count >= entry.least and (not found.taken or self._has_other_home(found)):
                return
            walk.taken.update(found.taken)
            walk.wrong.update(found.wrong)
            walk.missing.extend(choice or [entry] for choice in found.missing)
            if not found.taken:
                return

    def _has_other_home(self, walk: _MapWalk) -> bool:
        """Whether an optional group that does not match can leave its members to others."""
        if not (walk.wrong or walk.missing) or any(walk.taken[i].cut for i in walk.wrong):
            return False
        return all(self._fitting[index] - {entry} for index, entry in walk.taken.items())

    async def _explain_left_over(self, index: int) -> Attempt:
        """Returns an attempt that says why no entry took the member at `index`."""
        key, value = self._members[index]
        with_key = [
            entry
            for entry in self._types
            if entry.key and await self._explainer.fits(entry.key, key)
        ]
        if with_key and not self._fitting[index]:
            return closest([await self._explainer.attempt(self._types[e], value) for e in with_key])
        if with_key:
            message = f"key {brief(key.value)} cannot stand together with the map's other keys"
            hint = "remove it, or the keys that it is an alternative to"
            if any(self._constants[entry] is None for entry in with_key):
                hint = "remove it: the map has more such members than the schema allows"
            return Attempt([Mismatch(key, message=message, hint=hint)])
        if (wide := self._keys.wildcards) and type(key.value) in (list, dict, Tag):
            near = closest([await self._explainer.attempt(expected, key) for expected in wide])
            if near.credit:
                return near
        return Attempt([self._keys.not_allowed(key, self._node, self._explainer)])
