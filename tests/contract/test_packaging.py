"""Installs the project as its users do, outside the checkout. These tests need a package index."""

import os
import re
import shutil
import subprocess
import sys
import tarfile

import pytest
from support import BAD, GOOD, ROOT

pytestmark = pytest.mark.slow
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}


def call(*command, cwd, check=True, **environment):
    options = {"cwd": cwd, "env": ENVIRONMENT | environment, "capture_output": True, "text": True}
    result = subprocess.run(list(map(str, command)), **options)
    assert not (check and result.returncode), result.stdout + result.stderr
    return result


def commit_all(folder):
    call("git", "init", "-q", cwd=folder)
    call("git", "add", "-A", cwd=folder)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    call("git", *identity, "commit", "-qm", "test", cwd=folder)
    return call("git", "rev-parse", "HEAD", cwd=folder).stdout.strip()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the working tree, so that uncommitted changes are tested too."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("validator", "schemas", "corpus", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", ".gitignore", ".pre-commit-hooks.yaml"):
        shutil.copy(ROOT / name, folder)
    return folder, commit_all(folder)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_judges_a_payload(repository, route, tmp_path):
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    python = tmp_path / "venv/bin/python"
    requirement = f"git+{repository[0].as_uri()}"
    if route == "wheel":
        call(python, "-m", "pip", "wheel", "--no-deps", repository[0], cwd=tmp_path)
        (requirement,) = tmp_path.glob("cbortime-*.whl")
    call(python, "-m", "pip", "install", requirement, cwd=tmp_path)
    assert list(tmp_path.glob("venv/lib/*/site-packages/cbortime/py.typed"))
    (tmp_path / "t.cddl").write_text('t = {tstr .regexp "\\\\w+" => [Etime]}')
    for command in ([python, "-m", "cbortime"], [python.with_name("cbortime")]):
        call(*command, "check", "--hex", GOOD.hex(), cwd=tmp_path)
        arguments = ["check", "--schema", "t.cddl", "--hex", BAD.hex()]
        result = call(*command, *arguments, cwd=tmp_path, check=False)
        assert result.returncode == 1 and "1 error" in result.stdout


def test_the_sdist_has_no_tests_since_they_need_a_clone(repository, tmp_path):
    source = shutil.copytree(repository[0], tmp_path / "source")
    shutil.copy(ROOT / "MANIFEST.in", source)
    shutil.copytree(ROOT / "tests", source / "tests")
    (source / "tests/test_at_the_top.py").touch()  # which setuptools would take by default
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    python = tmp_path / "venv/bin/python"
    call(python, "-m", "pip", "install", "build", cwd=tmp_path)
    call(python, "-m", "build", cwd=source)  # this makes the wheel from the sdist
    with tarfile.open(next(source.glob("dist/*.tar.gz"))) as sdist:
        folders = {name.split("/")[1] for name in sdist.getnames() if "/" in name}
    assert {"validator", "schemas", "corpus"} <= folders and "tests" not in folders


def test_the_readmes_install_command_in_a_fresh_clone(repository, tmp_path):
    call("git", "clone", repository[0], ".", cwd=tmp_path)
    command = re.search(r"```sh\n(.*)", (ROOT / "README.md").read_text("utf-8"))[1]
    assert "valid: 1 input, 1 item, 2 time tags" in call("sh", "-c", command, cwd=tmp_path).stdout


def test_the_hooks_of_the_docs_under_real_pre_commit(repository, tmp_path):
    project = shutil.copytree(ROOT / "examples/gate", tmp_path / "project")
    page = (ROOT / "docs/ci.md").read_text("utf-8").partition("## pre-commit")[2]
    page = page.replace("CBORTIME_URL", str(repository[0])).replace("COMMIT", repository[1])
    first, second, for_subfolder = re.findall(r"```yaml\n(.*?)```", page, re.S)
    (project / ".pre-commit-config.yaml").write_text(first + second)
    commit_all(project)

    def hooks(*arguments):
        command = [sys.executable, "-m", "pre_commit", "run", *arguments]
        result = call(*command, cwd=project, check=False, PRE_COMMIT_HOME=str(tmp_path / "home"))
        return re.findall("(Passed|Failed|Skipped)$", result.stdout, re.M), result.stdout

    assert hooks("--all-files")[0] == ["Passed", "Passed"]
    assert hooks("--files", "samples/scratch/draft.diag")[0] == ["Passed", "Skipped"]
    (project / "boot.hex").write_text(":00000001FF\n")
    assert hooks("--files", "boot.hex")[0] == ["Passed", "Skipped"]
    (project / "samples/a.CBOR").write_bytes(BAD)
    verdicts, output = hooks("--files", "samples/a.CBOR")
    assert verdicts == ["Failed", "Skipped"] and "a.CBOR: error[fraction-count]" in output
    schema = project / "protocol.cddl"
    schema.write_text(schema.read_text().replace("celsius", "kelvin"))
    verdicts, output = hooks("--files", "protocol.cddl")
    assert verdicts == ["Skipped", "Failed"] and "capture.bin: error[schema]" in output

    (project / ".pre-commit-config.yaml").write_text(first + for_subfolder)
    (project / "cbortime.toml").unlink()
    (project / "fw").mkdir()
    (project / "fw/cbortime.toml").write_text('schema = "../protocol.cddl"')
    (project / "fw/a.diag").write_text("1(0)")
    verdicts, output = hooks("--files", "fw/a.diag")
    assert verdicts == ["Passed", "Failed"] and "fw/cbortime.toml is not in use" in output
