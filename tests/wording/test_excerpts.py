import random

import pytest

from cbortime.excerpts import excerpt


@pytest.mark.parametrize(
    "line, column, shown, indent",
    [
        ("a = b", 5, "a = b", 4),
        ("a = b  ", 99, "a = b  ", 7),
        ("", 1, "", 0),
        ("\ta\tb", 4, "    a    b", 9),
        ("日本語x", 4, "日本語x", 6),
        ("e\u0301x", 3, "e\u0301x", 1),
        ("\x1b[2J\u202e\udcffx", 7, "\\u001b[2J\\u202e\\udcffx", 21),
        (" ::error::##[a]x", 16, " \\u003a:error::##\\u005ba]x", 25),
        ("a" * 500 + "x" + "b" * 500, 501, f"...{'a' * 35}x{'b' * 34}...", 38),
        ("a" * 500 + "x", 501, f"...{'a' * 72}x", 75),
        ("x" + "b" * 500, 1, f"x{'b' * 72}...", 0),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_the_line_and_its_caret(line, column, shown, indent):
    assert excerpt(line, column) == (shown, " " * indent + "^")


def test_the_caret_is_under_the_fault_and_the_line_fits():
    def cells(text):
        return len(text) + text.count("日") - text.count("\u0301")

    draw = random.Random(1)
    for _ in range(300):
        sides = ["".join(draw.choices("a \t日\u0301\x1b#[:", k=draw.randrange(90))) for _ in "lr"]
        shown, caret = excerpt("X".join(sides), len(sides[0]) + 1)
        assert shown.isprintable() and "##[" not in shown and cells(shown) <= 76
        assert cells(shown[: shown.index("X")]) == caret.index("^")
