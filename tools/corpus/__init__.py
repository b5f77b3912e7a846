"""The code that builds corpus/. It is not installed: the package ships the built files."""
