"""What the tests of configurations and baselines share."""

FORMATS = ["text", "concise", "json", "github", "junit", "sarif"]


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def override(files, *lines):
    return "\n".join(["", "[[overrides]]", f'files = ["{files}"]', *lines, ""])
