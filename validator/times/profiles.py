"""The shipped schemas for the times in well-known messages."""

PROFILES = ("cwt", "mdoc")
