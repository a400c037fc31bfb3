"""The language server, sent what a tidy client library would not send."""

import json
import subprocess

from conftest import CERTES, PATIENCE


def exchange(*messages):
    """Sends all the messages at once. Gives the exit code and what came back."""
    start = [(0, "initialize", {"capabilities": {}}), (None, "initialized", {})]
    wire = b""
    for number, method, parameters in [*start, *messages, (None, "exit", None)]:
        message = {"jsonrpc": "2.0", "method": method, "params": parameters}
        body = json.dumps(message if number is None else {**message, "id": number}).encode()
        wire += b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
    command = [CERTES, "lsp", "--no-cache"]
    done = subprocess.run(command, input=wire, capture_output=True, timeout=PATIENCE)
    bodies = [part.split(b"\r\n\r\n")[1] for part in done.stdout.split(b"Content-Length")[1:]]
    return done.returncode, [json.loads(body) for body in bodies]


SHUTDOWN = (99, "shutdown", None)


def opened(uri, text):
    item = {"uri": uri, "languageId": "iml", "version": 0, "text": text}
    return None, "textDocument/didOpen", {"textDocument": item}


def inserted(uri, version, line, text):
    place = {"line": line, "character": 0}
    change = {"range": {"start": place, "end": place}, "text": text}
    document = {"uri": uri, "version": version}
    return None, "textDocument/didChange", {"textDocument": document, "contentChanges": [change]}


def asked(method, uri, line, character):
    position = {"line": line, "character": character}
    return 1, f"textDocument/{method}", {"textDocument": {"uri": uri}, "position": position}


def result(replies):
    return next(reply["result"] for reply in replies if reply.get("id") == 1)


def published(replies):
    return [it["params"] for it in replies if it.get("method") == "textDocument/publishDiagnostics"]


def test_the_exit_code_says_whether_shutdown_came_first():
    assert exchange(SHUTDOWN)[0] == 0
    assert exchange()[0] == 1


def test_edits_that_pile_up_are_elaborated_together():
    uri, text = "file:///a.iml", "".join(f"let f{n} x = x + {n}\n" for n in range(300))
    edits = [inserted(uri, version, 0, "\n") for version in range(1, 41)]
    _, replies = exchange(opened(uri, text), *edits, asked("hover", uri, 40, 4), SHUTDOWN)
    assert "int -> int" in str(result(replies))
    assert len({it["version"] for it in published(replies)}) < 20


def test_a_uri_comes_back_as_the_editor_wrote_it():
    uri = "file:///pages/[id] é%20|/a.iml"
    question = asked("definition", uri, 1, 8)
    _, replies = exchange(opened(uri, "let a = 1\nlet b = a"), question, SHUTDOWN)
    assert result(replies)["uri"] == uri
    assert {it["uri"] for it in published(replies)} == {uri}


def test_a_carriage_return_alone_ends_a_line():
    uri = "file:///a.iml"
    edit, question = inserted(uri, 1, 1, "let b = 2\r\n"), asked("definition", uri, 2, 8)
    _, replies = exchange(opened(uri, "let a = 1\rlet c = b"), edit, question, SHUTDOWN)
    assert result(replies)["range"]["start"] == {"line": 1, "character": 4}
