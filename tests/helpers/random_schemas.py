"""Small random schemas that use most of CDDL, times included."""

_LEAVES = [
    *("any", "int", "uint", "tstr", "bstr", "float", "float16", "bool", "null", "number", "#7.32"),
    *("0", "1", "-1", '"a"', '"b"', "h'a0'", "1.5", "0..300", "-5..5", "0.0..2.0", "t", "u", "$s"),
    *("Etime", "Duration", "Period", "tdate", "time", "full-date", "epoch-days", "etime"),
    *("~Etime", "~Duration", "~time", "~tdate", "~epoch-days", "etime-detailed", "encoded-cbor"),
    *("tstr .size 1", "bstr .size (0..2)", "uint .size 1", "int .lt 9", "int .ne 1", "integer"),
    *('tstr .regexp "[ab]*"', "uint .bits (0..2)", "tstr .hex bstr", "tstr .base10 uint"),
]
_KEYS = ["1:", "2:", '"a":', '"b":', "1 =>", '"a" =>', "int =>", "tstr =>", "any =>", "uint ^=>"]
_KEYS += ['(tstr .feature "k") =>', "(1 / 2) =>", "[int] =>"]
_OCCURRENCES = ["", "", "", "?", "?", "*", "*", "+", "1*2"]


def random_schema(random):
    rules = [f"t = {_container(random, 3)}", f"u = {_container(random, 2)}"]
    rules += [
        f"$s /= ({_type(random, 0).replace('$s', 'int')})" for _ in range(random.randrange(3))
    ]
    rules += [f"$$g //= ({_entry(random, 0, True, False)})" for _ in range(random.randrange(5))]
    return "\n".join(rules)


def _type(random, depth):
    pick = random.random()
    if depth <= 0 or pick < 0.35:
        return random.choice(_LEAVES)
    one, other = (f"({_type(random, depth - 1)})" for _ in range(2))
    if pick < 0.7:
        return _container(random, depth)
    return random.choice(
        [
            *[f"{one} / {other}"] * 4,
            f"{one} .and {other}",
            f"{one} .and {{+ any => any}}",
            f'{one} .feature "f"',
            f"bstr .cbor {one}",
            f"bstr .cborseq [* {one}]",
            f"[in-order<1, {one}>, * in-order<2, (time / ~time / {other})>]",
            f"{{1: in-order<2, (~Etime / tdate)>, 2: in-order<1, time>, ? 3 => {one}}}",
            f"#6.24(bstr .cbor {one})",
            f"#6.{random.choice([1, 7, 18, 24, 61, 96, 1001, 55799])}({one})",
            f"[bstr .size 0 / bstr .cbor {{* int => {other}}}, {{}}, bstr .cbor {one} / bstr, any]",
        ]
    )


def _container(random, depth):
    is_map = random.random() < 0.5
    group = _group(random, depth, is_map)
    text = f"{{{group}}}" if is_map else f"[{group}]"
    return f"{text} / {_container(random, depth - 1)}" if random.random() < 0.15 else text


def _group(random, depth, is_map):
    return " // ".join(
        ", ".join(_entry(random, depth, is_map) for _ in range(random.randint(1, 3)))
        for _ in range(random.choice([1, 1, 1, 1, 2]))
    )


def _entry(random, depth, is_map, may_nest=True):
    occurrence, pick = random.choice(_OCCURRENCES), random.random()
    if may_nest and depth > 0 and pick < 0.12:
        return f"{occurrence} ({_group(random, depth - 1, is_map)})"
    if may_nest and is_map and pick < 0.2:
        return "* $$g"
    return f"{occurrence} {random.choice(_KEYS) * is_map} ({_type(random, depth - 1)})"


_FEW_TYPES = ["int", "1", "tstr", "any", "~time", "time", '(int .feature "f")', "(int / null)"]
_FEW_KEYS = ["1:", "2:", "1 =>", "2 =>", "int =>", "int ^=>", "any =>", '(1 .feature "k") =>']


def crowded_schema(random, is_map):
    """One container whose entries compete for the same few keys and values."""

    def entry(depth):
        occurrence = random.choice(_OCCURRENCES)
        if depth and random.random() < 0.35:
            return f"{random.choice(['', '?', '*', '*'])} ({group(depth - 1)})"
        if not depth and random.random() < 0.7:
            occurrence = ""
        return f"{occurrence} {random.choice(_FEW_KEYS) * is_map} {random.choice(_FEW_TYPES)}"

    def group(depth):
        return " // ".join(
            ", ".join(entry(depth) for _ in range(random.choice([1, 1, 1 + depth, 1 + 2 * depth])))
            for _ in range(random.choice([1, 1, 2 if depth else 3, 2 - depth]))
        )

    container = f"{{{group(1)}}}" if is_map else f"[{group(1)}]"
    return f"t = {container}" + random.choice(["", "", ' / (any .feature "other")'])
