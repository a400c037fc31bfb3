"""Makes installed programs look for libraries in their own installation only.

A build also looks in the checkout's .z3/, by paths relative to the program. From an installation
those lead to folders that another user may be able to write.

Usage: python3 scripts/trim-runpath.py PROGRAM...
"""

import sys
from pathlib import Path

# The run path that .cargo/config.toml gives. It is a C string, so a zero byte ends it early.
KEPT = b"$ORIGIN/../lib/certes"

for program in map(Path, sys.argv[1:]):
    content = program.read_bytes()
    if KEPT + b":" in content:
        program.write_bytes(content.replace(KEPT + b":", KEPT + b"\0"))
