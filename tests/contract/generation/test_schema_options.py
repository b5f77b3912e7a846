"""Every option about the schema, with every command that takes it."""

import json

import pytest
from support import run

FILES = {
    "plain.cddl": 't = [1..3]\nu = {1: 0 .feature "old" / 1}\n',
    "group.cddl": "t = (7, 8)\n",
    "prefixed.cddl": "t = [p.b, ? time]\n",
    "bare.cddl": "t = [b]\n",
    "directive.cddl": ";# import far\nt = [c]\n",
    "m.cddl": "b = 1..3\n",
    "lib/far.cddl": "c = 1..3\n",
    "timed.cddl": "t = [Etime]\n",
    "date.cddl": 't = #6.0("soon")\n',
    "period.cddl": "t = Period .and #6.1003([any, any, null])\n",
    "plug.cddl": "$$ETIME-CRITICAL //= (99: 1..5)\n",
    "c.toml": 'schema = "prefixed.cddl"\nimport = ["p=m"]\n',
}
# The schema, the flags, and a payload that is valid only because of those flags.
OPTIONS = [
    ("plain.cddl", [], "[1]"),
    ("plain.cddl", ["--root", "u"], "{1: 0}"),
    ("plain.cddl", ["--root", "u", "--deny-feature", "old"], "{1: 1}"),
    ("plain.cddl", ["--deterministic"], "[1]"),
    ("group.cddl", ["--seq"], "7, 8"),
    ("prefixed.cddl", ["--import", "p=m"], "[1]"),
    ("bare.cddl", ["--import", "m"], "[1]"),
    ("directive.cddl", ["--include-path", "lib"], "[1]"),
    ("bare.cddl", ["--import", "m", "--include-path", "lib", "--extend", "plug.cddl"], "[1]"),
    ("timed.cddl", ["--extend", "plug.cddl"], "[1001({1: 0, 99: 1})]"),
    ("period.cddl", ["--spec", "draft-05"], "1003([{1: 0}, {1: 0}, null])"),
    ("date.cddl", ["--no-time-rules"], '0("soon")'),
    ("prefixed.cddl", ["--config", "c.toml"], "[1]"),
]


@pytest.mark.parametrize("schema, flags, payload", OPTIONS)
@pytest.mark.parametrize("command", ["check", "show", "schema", "generate", "corpus"])
def test_each_command_follows_each_option_that_it_takes(tmp_path, command, schema, flags, payload):
    (tmp_path / "lib").mkdir()
    for name, text in (FILES | {"p.diag": payload}).items():
        (tmp_path / name).write_text(text)

    def succeeds(*arguments):
        result = run(*arguments, *flags, cwd=tmp_path)
        assert result.returncode == 0, result.out + result.err
        return result.out

    usage = run(command, "--help").out
    if any(flag.startswith("--") and flag not in usage for flag in flags):
        assert command == "schema" or flags == ["--deterministic"]
    elif command == "schema":
        succeeds("schema", schema)
    elif command == "generate":
        succeeds("check", "--schema", schema, "--hex", succeeds(command, "--schema", schema))
    elif command == "corpus":
        for samples in ([], ["--sample", "p.diag"]):
            succeeds("corpus", "out", "--schema", schema, *samples)
            first = json.loads((tmp_path / "out/schema.json").read_text())["vectors"][0]
            succeeds("check", "--schema", schema, "--hex", first["hex"])
    else:
        succeeds(command, "--schema", schema, "p.diag")
