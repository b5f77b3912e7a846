import runpy

from support import ROOT

from cbortime.cddl import shipped


def test_shipped_parse_results_are_current():
    parse_results = runpy.run_path(str(ROOT / "tools/preparse.py"))["parse_results"]
    with open(shipped.PATH, encoding="utf-8") as file:
        assert file.read() == parse_results(), "run python -m tools.preparse"
