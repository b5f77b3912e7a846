import pytest

from cbortime.checking.checker import Checker


@pytest.fixture
def both_paths(monkeypatch):
    """Holds every check in a test, a command's too, to the report of the full check alone."""
    check = Checker.check

    def on_both_paths(checker, payload):
        report = check(checker, payload)
        assert report == checker.examine(payload).report
        if isinstance(payload, bytes):
            assert checker.is_valid(payload) == report.valid
        return report

    monkeypatch.setattr(Checker, "check", on_both_paths)
