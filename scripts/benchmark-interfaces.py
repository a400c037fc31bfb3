"""Measures start-up, a second run, and how soon the language server reports a type error.

Usage: python3 scripts/benchmark-interfaces.py [PATH-TO-CERTES]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

RUNS = 21
TRIVIAL = {
    "trivial.iml": "verify (fun x -> x + 1 > x)",
    "lists.iml": "verify (List.length [1] = 1)",
    "trivial.smt2": "(declare-const x Int) (assert (< x x)) (check-sat)",
}
# Ten lines, repeated for a file of 2,000.
BLOCK = """\
type tree_N = Leaf_N | Node_N of tree_N * int * tree_N
let rec size_N = function
  | Leaf_N -> 0
  | Node_N (left, _, right) -> size_N left + 1 + size_N right
let rec mirror_N = function
  | Leaf_N -> Leaf_N
  | Node_N (left, x, right) -> Node_N (mirror_N right, x, mirror_N left)
let sizes_N trees = List.map (fun tree -> size_N tree + 1) trees
theorem mirror_size_N tree = size_N (mirror_N tree) = size_N tree
[@@auto] [@@rw]
"""
LARGE = "".join(BLOCK.replace("_N", f"_{number}") for number in range(200))


def report(name: str, job: Callable[[], object], runs: int = RUNS) -> None:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        job()
        times.append(1000 * (time.perf_counter() - start))
    print(f"{name:<42} median {statistics.median(times):7.1f} ms, worst {max(times):7.1f} ms")


class Editor:
    """Just enough of a client to type into one document."""

    def __init__(self, to_server: IO[bytes], from_server: IO[bytes]) -> None:
        self.to_server, self.from_server, self.version = to_server, from_server, 0
        self.send("initialize", {"capabilities": {}}, id=1)
        self.send("initialized", {})
        document = {"uri": "untitled:a.iml", "languageId": "iml", "version": 0, "text": LARGE}
        self.send("textDocument/didOpen", {"textDocument": document})
        while self.receive().get("method") != "window/logMessage":
            pass

    def send(self, method: str, parameters: object, **fields: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **fields})
        self.to_server.write(f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        self.to_server.flush()

    def receive(self) -> Any:
        length = int(self.from_server.readline().split(b":")[1])
        self.from_server.readline()
        return json.loads(self.from_server.read(length))

    def mistype(self) -> None:
        """Adds a phrase with a type error in mid-file, and waits until that is reported."""
        self.version += 1
        place = {"line": 1000, "character": 0}
        change = {"range": {"start": place, "end": place}, "text": "let wrong = 1 + true\n"}
        document = {"uri": "untitled:a.iml", "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        while (published := self.receive()["params"]).get("version") != self.version:
            pass
        if sum(it["severity"] == 1 for it in published["diagnostics"]) != self.version:
            sys.exit("the server did not report the error")


def main(certes: Path, folder: Path) -> None:
    def prove(name: str, *options: str) -> Callable[[], object]:
        command = [str(certes), "prove", name, *options]
        return lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)

    for name, text in (TRIVIAL | {"large.iml": LARGE}).items():
        (folder / name).write_text(text)
    for name in TRIVIAL:
        report(f"certes prove {name} --no-cache", prove(name, "--no-cache"))
    report("2,000 lines, first run", prove("large.iml"), runs=1)
    report("2,000 lines, unchanged", prove("large.iml"), runs=5)
    pipe = subprocess.PIPE
    with subprocess.Popen([certes, "lsp"], cwd=folder, stdin=pipe, stdout=pipe) as server:
        assert server.stdin
        assert server.stdout
        report(
            "2,000 lines, from an edit to its error", Editor(server.stdin, server.stdout).mistype
        )
        server.terminate()


if __name__ == "__main__":
    program = Path(sys.argv[1] if len(sys.argv) > 1 else "target/release/certes").resolve()
    with tempfile.TemporaryDirectory() as scratch:
        main(program, Path(scratch))
