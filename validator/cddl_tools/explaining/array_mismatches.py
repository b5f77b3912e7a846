"""Explains why an array does not match its type. mismatch.py defines `credit` and `shape`."""

from __future__ import annotations

from ...cddl.matching.arrays import ArrayWalk, budget_for
from ...cddl.model import Array, Group, Type, entries, flat
from ...data.tree import JsonNode, Node
from ...wording import counted
from .describe import describe
from .mismatch import Attempt, Explains, Mismatch, closest, picks_variant
from .plain_words import in_words
from .remedies import by_position

# Each wrong element takes another walk of the array. This bounds walks times elements.
_EFFORT = 200_000


async def explain_array(explainer: Explains, array: Array, node: Node) -> Attempt:
    """Returns the mismatches of the elements and the length, with credit for what fitted."""
    group, elements = array.group, node.children
    stop = None  # the mismatch at which a walk along the array could not go on
    if (layout := by_position(group, len(elements))) is None:
        types, stop = await _types_by_walking(explainer, group, node)
    else:
        types = [content for _, content, count in layout for _ in range(count)]
    parts = [
        await explainer.attempt(t, element) for t, element in zip(types, elements, strict=False)
    ]
    # Once an element is missing or extra, those after it are out of step: blame only the first.
    unrelated = [i for i, part in enumerate(parts) if part.mismatches and not part.credit]
    if stop is not None and unrelated:
        del parts[unrelated[0] + 1 :]
    attempt = Attempt(credit=1)
    for part in parts:
        attempt.add(part)
    attempt.is_other_variant = any(
        part.mismatches and picks_variant(types[index], elements[index].value, index == 0)
        for index, part in enumerate(parts)
    )
    if stop is not None and not unrelated:
        attempt.mismatches.append(stop)
    elif stop is not None:
        attempt.credit = max(1, attempt.credit - 1)
        attempt.mismatches[-1] = attempt.mismatches[-1]._replace(shape=stop.shape)
        if not stop.expected:  # the length stopped the walk
            short_or_long = "missing before" if stop.node is node else "extra at"
            hint = f"the length is wrong too: is an element {short_or_long} this place?"
            attempt.mismatches[-1] = attempt.mismatches[-1]._replace(hint=hint)
    if array.is_misread:
        attempt.mismatches = [Mismatch(node, message=f"the schema refuses this {_noun(node)}")]
    return attempt


async def _types_by_walking(
    explainer: Explains, group: Group, node: Node
) -> tuple[list[Type], Mismatch | None]:
    """Returns the type that each element came closest to, and any mismatch that ended the walk.

    After a failed walk, the next one assumes that the furthest wrong element matches.
    """
    elements = node.children
    budget = budget_for(len(list(entries(group))), 2 * len(elements), explainer.reserve)
    assumed: dict[int, Type] = {}
    tried: dict[int, dict[Type, bool]] = {}

    async def probe(expected: Type, at: int) -> bool:
        fits = at < len(elements) and (
            assumed.get(at) is expected or bool(await explainer.fits(expected, elements[at]))
        )
        tried.setdefault(at, {})[expected] = fits
        return fits

    stop = None
    for _ in range(2 + _EFFORT // (len(elements) + 100)):
        tried.clear()
        reached = await ArrayWalk(probe, budget).group(group)
        if reached is not None and reached[0] == len(elements):
            break
        at = max((index + any(fits.values()) for index, fits in tried.items()), default=0)
        wanted = list(tried.get(at, ()))
        if at == len(elements) or not wanted:
            stop = _wrong_length(node, at, wanted)
            break
        attempts = {one: await explainer.attempt(one, elements[at]) for one in wanted}
        best = closest(list(attempts.values())).closeness()
        # `closest` may merge several attempts, and then none of them is as close as its result.
        as_close = [expected for expected in wanted if attempts[expected].closeness() == best]
        assumed[at] = max(as_close or wanted, key=lambda expected: attempts[expected].closeness())
        if len(wanted) > 1 and not best[0]:  # nothing is close, so what follows is a guess
            del assumed[at]
            stop = Mismatch(elements[at], tuple(wanted), trial=explainer.trial)
            break
    types = []
    for at in range(len(elements)):
        fitting = [expected for expected, fits in tried.get(at, {}).items() if fits]
        if not fitting:
            break
        types.append(fitting[-1])
    if stop is not None:
        matched = None if stop.expected else types
        stop = stop._replace(shape=_length_shape(group, matched, len(elements)))
    return types, stop


def _length_shape(group: Group, types: list[Type] | None, length: int) -> str:
    """Says, for baselines, how far an array's length is off, given its elements' types.

    `types` is None if the walk gave up at a wrong element. Then only the group's bounds are known.
    """
    if types is not None and length > len(types):
        return f"extra elements: {length - len(types)}"
    if (leaves := flat(group)) is None:
        return f"ends after {length}"
    if types is None:
        if (extra := length - sum(entry.most for entry, _ in leaves)) > 0:
            return f"extra elements: {extra}"
        missing = sum(entry.least for entry, _ in leaves) - length
        return f"missing elements: {missing}" if missing > 0 else ""
    at = missing = 0
    for entry, expected in leaves:  # so that the length of a repetition does not count
        start = at
        while at < length and at - start < entry.most and types[at] is expected:
            at += 1
        missing += max(0, entry.least - (at - start))
    return f"missing elements: {missing}"


def _noun(node: Node) -> str:
    """Returns "array", or "sequence" for a CBOR sequence, which is an array with no head."""
    after_head = node.children[0].start if node.children else node.end
    return "sequence" if after_head == node.start and not isinstance(node, JsonNode) else "array"


def _wrong_length(node: Node, at: int, wanted: list[Type]) -> Mismatch:
    length = counted(len(node.children), "element")
    if at < len(node.children):
        message = f"the {_noun(node)} has {length}, but nothing may follow the first {at}"
        is_last = at + 1 == len(node.children)
        hint = "remove this element" if is_last else "remove this element and those after it"
        return Mismatch(node.children[at], message=message, hint=hint)
    expected = describe(wanted[-1]) if wanted else "another element"
    words = in_words(*wanted[-1:])
    hint = f"append {words}" if words else "the schema lets no element follow; correct it"
    message = f"the {_noun(node)} ends after {length}; expected {expected} next"
    return Mismatch(node, message=message, hint=hint)
