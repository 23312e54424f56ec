"""Reads a file with one hex string a line, and prints what libtorrent decodes each to, or "refused"."""
import sys

import libtorrent


def describe(value):
    if isinstance(value, int):
        return str(value)
    if isinstance(value, bytes):
        return f"<{value.hex()}>"
    if isinstance(value, list):
        return "[" + ",".join(map(describe, value)) + "]"
    return "{" + ",".join(f"{describe(key)}:{describe(item)}" for key, item in sorted(value.items())) + "}"


with open(sys.argv[1]) as lines:
    for line in lines:
        try:
            decoded = libtorrent.bdecode(bytes.fromhex(line))
        except RuntimeError:
            decoded = None
        print("refused" if decoded is None else describe(decoded))
