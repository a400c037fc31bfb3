"""The language server, driven by pytest-lsp with the capabilities of a real editor."""

import asyncio
from http.client import HTTPConnection
from pathlib import Path

import pytest
import pytest_lsp
from conftest import CERTES, FIB, PATIENCE
from lsprotocol import types as lsp

CONFIG = pytest_lsp.ClientServerConfig([CERTES, "lsp", "--no-cache", "--timeout", "1000"])


@pytest_lsp.fixture(config=CONFIG)
async def client(lsp_client: pytest_lsp.LanguageClient):
    lsp_client.feature(lsp.WORKSPACE_INLAY_HINT_REFRESH)(lambda _: None)
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not (result := condition()):
            await asyncio.sleep(0.01)
    return result


class Document:
    def __init__(self, client, text, name="a é.iml"):
        self.client, self.text, self.version = client, text, 1
        self.uri = Path(name).resolve().as_uri()
        self.id = lsp.TextDocumentIdentifier(self.uri)
        item = lsp.TextDocumentItem(self.uri, "iml", self.version, text)
        client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def at(self, fragment, offset=0):
        """The position of the last occurrence of a fragment."""
        lines = self.text[: self.text.rindex(fragment) + offset].split("\n")
        return lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)

    def range(self, fragment):
        return lsp.Range(self.at(fragment), self.at(fragment, len(fragment)))

    def replace(self, old, new):
        self.apply(self.range(old), new)
        self.text = new.join(self.text.rsplit(old, 1))

    def apply(self, where, text):
        self.version += 1
        self.client.text_document_did_change(
            lsp.DidChangeTextDocumentParams(
                lsp.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri),
                [lsp.TextDocumentContentChangePartial(where, text)],
            )
        )

    def diagnostics(self):
        return self.client.diagnostics.get(self.uri, [])

    def verdicts(self):
        return [found.message.splitlines()[0] for found in self.diagnostics()]

    async def checked(self):
        """Waits until this version is proved, and gives the server's count of searches."""
        prefix = f"{self.uri} version {self.version}: "
        log = self.client.log_messages
        found = await until(lambda: [it for it in log if it.message.startswith(prefix)])
        return int(found[-1].message.removeprefix(prefix).split()[0])


async def test_an_error_is_underlined_in_non_ascii_text_until_it_is_mended(client):
    document = Document(client, "(* é *)\r\nlet x = (* 𝔸 ∀ *) 1 + true\r\n")
    await document.checked()
    [error] = document.diagnostics()
    assert (error.range, error.severity) == (document.range("true"), lsp.DiagnosticSeverity.Error)
    document.replace("true", "2")
    await document.checked()
    assert not document.diagnostics()


async def test_goals_are_marked_in_place(client):
    text = "verify (fun x -> x < x + 1)\nverify (fun x -> 2 * x <> 42)\neval CX.x + 1\n"
    document = Document(client, text)
    await document.checked()
    assert [it.message for it in document.diagnostics()] == ["proved", "refuted\nx = 21", "= 22"]
    hints = await client.text_document_inlay_hint_async(
        lsp.InlayHintParams(document.id, document.range(text))
    )
    assert [hint.label for hint in hints] == ["✓ proved", "✗ refuted: x = 21", "= 22"]


async def test_a_proof_that_says_less_than_it_seems_is_a_warning(
    client: pytest_lsp.LanguageClient,
) -> None:
    text = """theorem cubes x y z = x > 0 && y > 0 ==> x * x * x + y * y * y <> z * z * z
[@@timeout 1]
theorem uses y z = y > 0 ==> 8 + y * y * y <> z * z * z [@@apply cubes 2 y z]
theorem empty n = n > 5 && n < 3 ==> n = 9
"""
    document = Document(client, text)
    await document.checked()
    assert [it.severity for it in document.diagnostics()] == [lsp.DiagnosticSeverity.Warning] * 3
    hints = await client.text_document_inlay_hint_async(
        lsp.InlayHintParams(document.id, document.range(text))
    )
    assert [hint.label for hint in hints[1:]] == [
        "? proved from an unproved theorem, assuming cubes",
        "? proved, but its hypotheses contradict each other",
    ]


async def test_verdicts_arrive_before_slow_work_ends_and_an_edit_cancels_it(client):
    document = Document(client, f"{FIB}\nverify (1 < 2)\n" + "eval fib 200\n" * 64)
    await until(lambda: document.verdicts() == ["proved"])
    document.replace("eval fib 200\n" * 64, "eval fib 10")
    await document.checked()
    assert document.verdicts() == ["proved", "= 55"]


async def test_an_edit_proves_again_only_what_depends_on_it(client):
    text = "let f x = x + 1\nlet g x = x + 2\ntheorem a x = f x > x\ntheorem b x = g x > x"
    document = Document(client, text)
    assert await document.checked() == 2
    document.replace("x + 1", "x - 1")
    assert await document.checked() == 1
    assert document.verdicts() == ["refuted", "proved"]


@pytest.mark.parametrize(
    ("fragment", "expected"),
    [("xs", "xs : int list"), ("total", "total : int list -> int"), ("fold_left", "int list")],
)
async def test_hover_gives_types(client, fragment, expected):
    document = Document(client, "let total xs = (* 𝔸 *) List.fold_left (+) 0 xs")
    hover = await client.text_document_hover_async(
        lsp.HoverParams(document.id, document.at(fragment, 1))
    )
    assert expected in hover.contents.value


async def test_hover_gives_the_goals_of_a_tactic_and_the_theorems_about_a_function(client):
    document = Document(
        client,
        "let rec size = function [] -> 0 | _ :: rest -> 1 + size rest\n"
        "module M = struct\n"
        "  lemma natural l = size l >= 0\n"
        "  [@@by induction () @>| [auto; [%expand size l] @> arith]]\n"
        "end\n"
        "eval size []",
    )

    async def hover(fragment: str) -> str:
        parameters = lsp.HoverParams(document.id, document.at(fragment, 1))
        return (await client.text_document_hover_async(parameters)).contents.value

    before, after = (await hover("induction")).split("(* after it *)")
    assert "goal 1 of 1:" in before and "goal 2 of 2:" in after
    before, after = (await hover("expand")).split("(* after it *)")
    assert "|- size l >= 0" in before and "|- (match l with" in after
    assert "theorem M.natural l = size l >= 0" in await hover("size []")


async def test_hover_on_a_request_gives_the_regions(client: pytest_lsp.LanguageClient) -> None:
    document = Document(client, "let sign x = if x > 0 then 1 else 0\n[@@decomp top ()]")
    hover = await client.text_document_hover_async(
        lsp.HoverParams(document.id, document.at("decomp", 1))
    )
    assert hover.contents.value.startswith("sign: 2 regions") and "x <= 0" in hover.contents.value


async def test_definitions_are_found_across_imports(client):
    Path("my lib.iml").write_text("\nlet one = 1")
    document = Document(client, '[@@@import Lib, "my lib.iml"]\nlet two = Lib.one + 1\neval two')

    async def definition(fragment):
        found = await client.text_document_definition_async(
            lsp.DefinitionParams(document.id, document.at(fragment))
        )
        return found.uri, found.range.start

    assert await definition("one") == (Path("my lib.iml").resolve().as_uri(), lsp.Position(1, 4))
    assert await definition("two") == (document.uri, lsp.Position(1, 4))


async def test_trouble_in_an_import_shows_on_the_import_until_it_is_saved_mended(client):
    library = Path("lib.iml").resolve()
    library.write_text("\ntheorem wrong x = x > 0")
    document = Document(client, 'let a = 1\n[@@@import "lib.iml"]')
    await document.checked()
    [trouble] = document.diagnostics()
    assert trouble.range.start.line == 1
    assert "lib.iml:2: refuted" in trouble.message
    library.write_text("")
    saved = lsp.TextDocumentIdentifier(library.as_uri())
    client.text_document_did_save(lsp.DidSaveTextDocumentParams(saved))
    await until(lambda: not document.diagnostics())


@pytest.mark.parametrize(
    ("typed", "expected"), [("fro", "frob"), ("List.fold_l", "fold_left"), ("true [@@aut", "auto")]
)
async def test_completion(client, typed, expected):
    document = Document(client, f"let frob = 1\nverify {typed}\nlet frost = 2")
    document.text = document.text.removesuffix("\nlet frost = 2")
    items = await client.text_document_completion_async(
        lsp.CompletionParams(document.id, document.at(typed, len(typed)))
    )
    assert [item.label for item in items] == [expected]


async def test_the_outline_nests_modules(client):
    document = Document(client, "type t = A\nmodule M = struct let f x = x end\ntheorem ok = true")
    symbols = await client.text_document_document_symbol_async(
        lsp.DocumentSymbolParams(document.id)
    )
    outline = [(it.name, [inner.name for inner in it.children or []]) for it in symbols]
    assert outline == [("t", []), ("M", ["f"]), ("ok", [])]


async def test_a_discovered_lemma_can_be_inserted(client):
    document = Document(
        client,
        "let rec rev = function [] -> [] | x :: r -> rev r @ [x]\n"
        "let rec onto l a = match l with [] -> a | x :: r -> onto r (x :: a)\n"
        "theorem same l = onto l [] = rev l [@@auto]",
    )
    await document.checked()
    [action] = await client.text_document_code_action_async(
        lsp.CodeActionParams(document.id, document.range("same"), lsp.CodeActionContext([]))
    )
    [edit] = action.edit.changes[document.uri]
    document.apply(edit.range, edit.new_text)
    await document.checked()
    assert len(document.verdicts()) > 1
    assert set(document.verdicts()) == {"proved"}


@pytest.fixture
def remote(server, monkeypatch):
    monkeypatch.setenv("CERTES_REMOTE", server)
    return HTTPConnection(server.removeprefix("http://"))


async def test_a_server_can_do_the_searching(remote, client):
    document = Document(client, "verify (fun x -> 2 * x <> 42)")
    await document.checked()
    assert document.verdicts() == ["refuted"]
    remote.request("GET", "/metrics")
    assert b'certes_verdicts_total{verdict="refuted"} 1' in remote.getresponse().read()


async def test_a_contract_is_marked_where_it_is_at_stake(client: pytest_lsp.LanguageClient) -> None:
    text = """let half n = n / 2 [@@requires n >= 0] [@@ensures fun r -> r <= n]
let both n = half (abs n) + half n
"""
    document = Document(client, text)
    await document.checked()
    assert document.verdicts() == ["proved", "proved", "refuted"]
    ensures, _, call = document.diagnostics()
    assert ensures.range == document.range("[@@ensures fun r -> r <= n]")
    assert call.range == document.range("half")
    assert "the precondition of `half`" in call.message
