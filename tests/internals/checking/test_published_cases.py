"""The model-labelled cases in tests/cases, and other people's schemas and vectors."""

import re

import pytest
from support import SHARED, needs_shared

from cbortime.cddl import model
from cbortime.cddl.loading import builtin
from cbortime.cddl.loading.parser import parse
from cbortime.cddl.loading.source import Source
from cbortime.cli.main import main
from cbortime.times import schemas


@pytest.mark.slow
@needs_shared
def test_published_schemas_parse_and_the_self_contained_load():
    folder = SHARED / "real/schemas"
    listing = (folder / "SOURCE").read_text().split("Self-contained:")[1].split("\n\n")[0].split()
    assert len(listing) == 32
    for file in folder.glob("*.cddl"):
        assert parse(Source(file.name, file.read_text("utf-8")))
    for name in listing:
        assert main(["schema", str(folder / name)]) == 0


def _structure(root):
    """The graph under a node, with its nodes numbered in the order that they are reached."""
    nodes = model.reachable(root)

    def plain(value):
        if isinstance(value, model.Type | model.Group):
            return nodes.index(value)
        if isinstance(value, list):
            return [plain(part) for part in value]
        if isinstance(value, model.Entry):
            return plain(list(vars(value).values()))
        if isinstance(value, str) and "\n" in value:  # ABNF, whose layout is our own
            return sorted(filter(None, (re.sub(r";.*|\s", "", line) for line in value.split("\n"))))
        return getattr(value, "grammar", value)

    return [(type(node), {k: plain(v) for k, v in vars(node).items()}) for node in nodes]


@needs_shared
def test_the_rfcs_own_cddl_gives_the_same_model():
    ours = schemas.extended(schemas.sources("rfc9581")[:1], [])
    theirs = schemas.extended([builtin.packaged(SHARED / "specs", "rfc9581-appendix-a.cddl")], [])
    assert set(ours.scope.own) == set(theirs.scope.own)
    for name in set(ours.scope.own) - {"one-or-more", "IXDTF", "IXDTFtz"}:
        assert _structure(ours.model(name)) == _structure(theirs.model(name)), name
    draft = schemas.time_schema("draft-05")
    assert _structure(draft.model("Etime")) != _structure(ours.model("Etime"))
