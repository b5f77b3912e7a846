"""Counts the findings that ten million random ids and hashes draw, with no schema."""

from random import Random

from cbor2 import CBORTag, dumps

import cbortime

BATCH = 100_000

if __name__ == "__main__":
    random, validator = Random(0), cbortime.Validator()
    for size, count in ((16, 5_000_000), (32, 5_000_000), (64, 1_000_000), (256, 1_000_000)):
        batches = (
            dumps([CBORTag(1, 0), *[random.randbytes(size) for _ in range(BATCH)]])
            for _ in range(count // BATCH)
        )
        found = sum(len(validator.check(batch).findings) for batch in batches)
        print(f"{count:,} strings of {size} bytes: {found} findings", flush=True)
