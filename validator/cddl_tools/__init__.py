"""Tools beside the interpreter: loading from files, modules, lints and explanations."""
