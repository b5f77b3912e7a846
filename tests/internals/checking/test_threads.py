"""Forces a thread switch at each line that a first check runs, where shared state is filled."""

import sys
import threading
from pathlib import Path

import pytest
from cbor_diag import diag2cbor
from support import full_check, sizes

import cbortime
from cbortime import Validator

PACKAGE = str(Path(cbortime.__file__).parent)
# These hold the state of one payload, or of none.
UNSHARED = (
    *("/data/", "/rules/", "/explaining/", "nesting", "wording", "parts", "locating", "full_check"),
    *("survey", "marks", "time_check", "recorder", "trees", "ledger"),
)
SCHEMA = """
t = [* (Etime // event // bstr .cbor t)]
event = {(a: in-order<1, ~time> // c: tstr .regexp "x+"), ? b: in-order<2, (Period / tdate)>}
"""
PAYLOADS = [
    diag2cbor(diag)
    for diag in (
        "[1001({1: 0, -3: 1, -6: 1})]",
        '[1001({1: 0, -3: 1, -10: "UTC"}), {"a": 5, "b": 1003([{1: 0}, {1: 0}])}]',
        '[1001({1: 0, -10: "Europe/Pariss"}), {"c": "xx"}, <<[1001({1: 1.5, -3: 1})]>>]',
        '[{"a": 5, "b": 0("1970-01-01T00:00:01Z")}, {"c": "y"}]',
    )
]


def reports(validator):
    return [(validator.check(data), validator.is_valid(data)) for data in PAYLOADS]


def traced(work, at_line):
    def trace(frame, event, argument):
        name = frame.f_code.co_filename
        if not name.startswith(PACKAGE) or any(part in name for part in UNSHARED):
            return None
        if event == "line":
            at_line((name, frame.f_lineno))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        return work()
    finally:
        sys.settrace(before)


def with_a_switch_at(line, validator):
    """The reports of two threads. The second does all its work when the first gets to the line."""
    others = []
    thread = threading.Thread(target=lambda: others.append(reports(validator)))

    def switch(reached):
        if reached == line and thread.ident is None:
            thread.start()
            thread.join(0.5)  # unless it has to wait for a lock
            sys.settrace(None)

    own = traced(lambda: reports(validator), switch)
    if thread.ident is None:
        return None
    thread.join()
    return [own, *others]


@pytest.mark.parametrize("every", sizes(60, 1))
@pytest.mark.parametrize("schema", [None, SCHEMA], ids=["no schema", "schema"])
def test_a_switch_at_any_line_changes_no_report(schema, every):
    expected = [full_check(Validator(schema), data) for data in PAYLOADS]
    expected = [(report, report.valid) for report in expected]
    assert reports(Validator(schema)) == expected  # and all that is imported lazily is there
    lines, fresh = set(), Validator(schema)
    traced(lambda: reports(fresh), lines.add)
    results = [with_a_switch_at(line, Validator(schema)) for line in sorted(lines)[::every]]
    assert len(lines) > 300 and results.count(None) <= len(results) // 20
    assert all(result in (None, [expected, expected]) for result in results)
