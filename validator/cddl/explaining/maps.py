"""Explains a map: walks its group leniently, and takes the closest alternative of each choice."""

from __future__ import annotations

from typing import NamedTuple

from ...data.notation import brief
from ...data.tree import Node
from ...data.values import Tag
from ...limits import Budget
from ...nesting import deeper
from ...wording import listed, nearest
from ..model import UNBOUNDED, Entry, Group, Type, leaves, literals, single_members
from .describe import describe
from .mismatch import Asker, Attempt, Mismatch, closest, picks_variant


class _Walk(NamedTuple):
    taken: dict[int, Entry]  # by the index of the member
    wrong: set[int]  # those of them whose value does not fit
    missing: list[list[Entry]]  # each a choice of entries, of which one is needed


class MapExplanation:
    def __init__(self, explainer: Asker, group: Group, node: Node) -> None:
        self._explainer = explainer
        self._group = group
        self._node = node
        self._members = node.members()
        self._types = dict(leaves(group))
        self._keys = {entry: literals(entry.key) for entry in self._types if entry.key}
        self._budget = Budget(
            "explaining", 20 * (len(self._members) + len(self._types)), explainer.reserve
        )
        self._open: set[tuple[Group, int]] = set()
        self._named: dict[Entry, list[int]] = {entry: [] for entry in self._types}
        self._fitting: list[set[Entry]] = [set() for _ in self._members]

    async def _find_candidates(self) -> None:
        explainer = self._explainer
        for entry, content in self._types.items():
            constants = self._keys.get(entry)
            for index, (key, value) in enumerate(self._members if entry.key else ()):
                if constants is not None and key.value not in constants:
                    continue
                if entry.key and await explainer.fits(entry.key, key):
                    self._named[entry].append(index)
                    if await explainer.fits(content, value):
                        self._fitting[index].add(entry)

    async def attempt(self) -> Attempt:
        await self._find_candidates()
        walk = await self._choice(self._group, set())
        attempt = Attempt(credit=1)
        attempt.is_other_variant = self._is_other_variant(walk)
        for index, (key, value) in enumerate(self._members):
            entry = walk.taken.get(index)
            if entry is None or entry.key is None:
                attempt.add(await self._left_over(index))
                continue
            part = await self._explainer.attempt(self._types[entry], value)
            credit = attempt.credit
            attempt.add(await self._explainer.attempt(entry.key, key))
            attempt.add(part)
            if not self._keys[entry]:  # a wildcard is little evidence for an alternative
                attempt.credit = credit + part.credit - (not part.mismatches)
        has_stray = len(walk.taken) < len(self._members)
        for entries in walk.missing:
            # A table that is short of members, because one has a bad key, has one fault.
            if not (has_stray and entries and self._keys.get(entries[0], ()) is None):
                attempt.mismatches.append(self._missing(entries, walk))
        return attempt

    async def _choice(self, group: Group, gone: set[int]) -> _Walk:
        # A lenient walk goes on past a missing member, so recursion may have consumed nothing.
        if (group, len(gone)) in self._open:
            return _Walk({}, set(), [])
        self._open.add((group, len(gone)))
        walks = [await self._sequence(sequence, gone) for sequence in group.alternatives]
        self._open.remove((group, len(gone)))
        if not walks:
            return _Walk({}, set(), [[]])
        best = max(walks, key=self._closeness)
        if not best.taken and best.missing:
            return _Walk(
                {}, set(), [[e for walk in walks for e in walk.missing[0]], *best.missing[1:]]
            )
        return best

    def _closeness(self, walk: _Walk) -> tuple[bool, bool, int]:
        score = 3 * len(walk.taken) - 2 * len(walk.wrong) - len(walk.missing)
        return bool(walk.taken), not self._is_other_variant(walk), score

    def _is_other_variant(self, walk: _Walk) -> bool:
        return any(
            picks_variant(self._types[walk.taken[index]], self._members[index][1].value)
            for index in walk.wrong
        )

    async def _sequence(self, sequence: list[Entry], gone: set[int]) -> _Walk:
        walk = _Walk({}, set(), [])
        for entry in sequence:
            self._budget.spend()
            if not isinstance(entry.value, Group):
                self._take([entry], entry, gone, walk)
            elif entry.most == UNBOUNDED and (pool := single_members(entry.value)):
                self._take(pool, entry, gone, walk)
            else:
                await self._repeat(entry, entry.value, gone, walk)
        return walk

    def _take(self, pool: list[Entry], bounds: Entry, gone: set[int], walk: _Walk) -> None:
        named = [(i, entry) for entry in pool for i in self._named[entry] if i not in gone]
        self._budget.spend(len(named))
        count = 0
        for index, entry in sorted(named, key=lambda pair: pair[1] not in self._fitting[pair[0]]):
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

    async def _repeat(self, entry: Entry, body: Group, gone: set[int], walk: _Walk) -> None:
        if not any(self._named[leaf] for leaf, _ in leaves(body)) and not entry.least:
            return
        for count in range(entry.most):
            self._budget.spend(1 + len(walk.taken) // 16)
            found = await deeper(self._choice(body, gone | walk.taken.keys()))
            if count >= entry.least and (not found.taken or self._has_other_home(found)):
                return
            walk.taken.update(found.taken)
            walk.wrong.update(found.wrong)
            walk.missing.extend(found.missing)
            if not found.taken:
                return

    def _has_other_home(self, walk: _Walk) -> bool:
        """Whether an optional group that does not match can leave its members to others."""
        if not (walk.wrong or walk.missing) or any(walk.taken[i].cut for i in walk.wrong):
            return False
        return all(self._fitting[index] - {entry} for index, entry in walk.taken.items())

    async def _left_over(self, index: int) -> Attempt:
        key, value = self._members[index]
        naming = [
            entry
            for entry in self._types
            if entry.key and await self._explainer.fits(entry.key, key)
        ]
        if naming and not self._fitting[index]:
            return closest([await self._explainer.attempt(self._types[e], value) for e in naming])
        if naming:
            message = f"key {brief(key.value)} cannot stand together with the map's other keys"
            return Attempt(
                Mismatch(key, message=message, hint="the schema allows only some of them")
            )
        wide: list[Type] = [e.key for e, keys in self._keys.items() if e.key and keys is None]
        if wide and type(key.value) in (list, dict, Tag):
            near = closest([await self._explainer.attempt(expected, key) for expected in wide])
            if near.credit:
                return near
        known = [name for keys in self._keys.values() for name in keys or ()]
        match = type(key.value) is str and nearest(key.value, (k for k in known if type(k) is str))
        allowed = [*dict.fromkeys(map(brief, known)), *map(describe, wide)]
        hint = f"allowed keys: {', '.join(allowed[:12])}{', ...' * (len(allowed) > 12)}"
        if match or not allowed:
            hint = f"did you mean {brief(match)}?" if match else "this map must be empty"
        return Attempt(
            Mismatch(key, message=f"key {brief(key.value)} is not allowed here", hint=hint)
        )

    def _missing(self, entries: list[Entry], walk: _Walk) -> Mismatch:
        keys = [describe(entry.key) for entry in entries[:8] if entry.key]
        if not keys:
            message = (
                "no map can match: the schema needs a socket with no plugs, or a keyless entry"
            )
            return Mismatch(self._node, message=message)
        first = entries[0]
        lacking = "lacks key" if self._keys.get(first) else "has too few members with key"
        message = f"the map {lacking} {listed(dict.fromkeys(keys), 'or')}"
        hint = f"add it, with a value of type {describe(self._types[first])}" * (len(keys) == 1)
        if any(walk.taken.get(index, first) is not first for index in self._named[first]):
            hint = "an earlier entry of the schema took that member; put specific entries first"
        return Mismatch(self._node, message=message, hint=hint)
