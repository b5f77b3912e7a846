"""Makes small random changes to a payload, in its bytes or in its structure."""

from copy import deepcopy

from cbortime.data.reader import read
from cbortime.data.sequence import is_one_item, starts_container
from cbortime.data.tree import Unreadable
from cbortime.data.values import Tag, as_key
from cbortime.data.writer import encode

_HIDDEN = encode({"at": Tag(0, "2024-13-01T00:00:00Z")})
_SOUND = encode({4: Tag(1, 1700000000)})
_STRANGERS = [
    *(Tag(2, bytes(9)), Tag(3, b"\1" * 9), encode(Tag(0, "2024-13-01T00:00:00Z")), {2: 0, 1: 0}),
    *(0, -1, 300, 2**40, -(2**40), 1.5, float("nan"), True, None, "", "x", "2024-02-30", [], {}),
    *(
        b"",
        b"\0",
        _HIDDEN,
        _SOUND,
        _SOUND + b"\0",
        Tag(24, _HIDDEN),
        Tag(24, _SOUND),
        Tag(2, _SOUND),
    ),
    *(Tag(1, 5), Tag(100, 2**31), Tag(1001, {1: 0, -99: 0}), Tag(1000, {1: 0}), Tag(1002, {1: -1})),
    *(Tag(1003, [{1: 9}, {1: 9, -3: 1}]), Tag(1003, [{1: 9, -3: 1}, {1: 9}])),
    *(
        [b"", {}, payload, b""]
        for payload in (_HIDDEN, _SOUND, _SOUND + b"\0", b"\x82" + _SOUND, None)
    ),
    *(Tag(number, [b"\xa0", {}, _SOUND, [[_SOUND, {}, b""]]]) for number in (96, 98)),
    *(Tag(61, Tag(18, [b"", {}, claims, b""])) for claims in (_SOUND, encode({4: 1700000000}))),
]
_TAGS = (0, 1, 2, 16, 17, 18, 24, 61, 100, 1001, 1002, 1003, 1004, 55799, 7)


def mutated(data, random):
    at = random.randrange(len(data))
    byte = random.choice([random.randrange(256), data[at] + 1, data[at] - 1, 0, 255]) % 256
    return data[:at] + bytes([byte] * random.choice([1, 1, 1, 0, 2])) + data[at + 1 :]


def damaged(data, random):
    pick = random.random()
    try:
        root = read(data, 256).root
    except Unreadable:
        pick = 0
    if pick < 0.25:
        return mutated(data, random) if pick > 0.02 else data[: random.randrange(len(data))]
    node = random.choice(list(root.walk()))
    if type(node.value) is bytes and starts_container(node.value) and is_one_item(node.value):
        part = encode(damaged(node.value, random))
    elif pick < 0.3 and type(node.value) in (list, dict) and node.info < 24:
        part = bytes([data[node.start] | 31]) + data[node.start + 1 : node.end] + b"\xff"
    elif pick < 0.42:
        part = encode(node.value, random)
    else:
        part = encode(_changed(node.value, random))
    changed = data[: node.start] + part + data[node.end :]
    return damaged(changed, random) if pick > 0.85 else changed


def _changed(value, random):
    stranger = deepcopy(random.choice(_STRANGERS))
    near = [stranger, Tag(random.choice(_TAGS), value)]
    if type(value) is int and abs(value) < 2**50:
        near += [value + 1, value - 1, -value, value * 1000, float(value)]
    elif type(value) in (str, bytes, list):
        near += [value[1:], value[:-1], value + value[-1:], value[::-1]]
    elif type(value) is dict:
        members = list(value.items())
        key = as_key(random.choice([1, 4, -3, -7, -10, 11, 13, 99, "x", 1.0]))
        near += [
            dict(members[1:]),
            dict(members[:-1]),
            dict(members[::-1]),
            value | {key: stranger},
        ]
    elif type(value) is Tag:
        near += [value.value, Tag(random.choice(_TAGS), value.value)]
    return random.choice(near)
