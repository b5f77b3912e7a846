"""The format of a corpus of test vectors, and the runner that scores a library against one."""
