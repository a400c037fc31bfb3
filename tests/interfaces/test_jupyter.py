"""The Jupyter kernel, driven by jupyter_client and nbclient."""

import subprocess
from pathlib import Path

import nbformat
import pytest
import zmq
from conftest import CERTES, CHECKER, FIB, PATIENCE, ROOT
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient


@pytest.fixture(autouse=True)
def installed(isolated):
    subprocess.run([CERTES, "jupyter", "install", "--", "--timeout", "1000"], check=True)


class Kernel:
    def __init__(self):
        self.manager, self.client = start_new_kernel(PATIENCE, "certes")

    def send(self, code, cell=None):
        metadata = {"cellId": cell} if cell else {}
        request = self.client.session.msg("execute_request", {"code": code}, metadata=metadata)
        self.client.shell_channel.send(request)

    def broadcast(self):
        return self.client.get_iopub_msg(timeout=PATIENCE)

    def finish(self):
        """The status of the cell that is running, and all that it showed."""
        shown = ""
        while True:
            message = self.broadcast()
            content = message["content"]
            shown += content.get("text", "") + content.get("evalue", "")
            shown += content.get("data", {}).get("text/html", "")
            is_cell = message["parent_header"]["msg_type"] == "execute_request"
            if is_cell and content.get("execution_state") == "idle":
                break
        while (reply := self.client.get_shell_msg(timeout=PATIENCE))["msg_type"] != "execute_reply":
            pass
        return reply["content"]["status"], shown.strip()

    def run(self, code, cell=None):
        self.send(code, cell)
        return self.finish()[1]


@pytest.fixture
def kernel():
    kernel = Kernel()
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel()


def test_regions_are_shown_as_a_page_in_a_frame(kernel: Kernel) -> None:
    shown = kernel.run('let sign x = if x > 0 then "</iframe>" else "" [@@decomp top ()]')
    frame, text = shown.split('"></iframe>')
    assert '<iframe sandbox="allow-scripts"' in frame and frame.count('"') == 5
    assert "sign: 2 regions" in text and "&lt;/iframe&gt;" in text
    assert "regions" not in kernel.run("let other = 1")
    assert "abs: 2 regions" in kernel.run("#decompose abs")
    kernel.send("#decompose nothing")
    assert kernel.finish()[0] == "error"


def test_a_proof_can_be_stepped_through(kernel):
    kernel.run("let rec size = function [] -> 0 | _ :: rest -> 1 + size rest")
    assert "|- size l >= 0" in kernel.run("#step theorem natural l =\n  size l >= 0")
    assert "goal 1 of 2" in kernel.run("#apply induction ()")
    assert "goal 1 of 1" in kernel.run("#back")


def test_the_tutorial_runs_and_its_certificate_checks():
    notebook = nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4)
    # The second kernel finds the files that the first has saved.
    for _ in range(2):
        NotebookClient(notebook, timeout=PATIENCE).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    text = "\n".join(it.get("text") or it["data"]["text/plain"] for it in outputs)
    html = "".join(it.get("data", {}).get("text/html", "") for it in outputs)
    for expected in ("refuted", "bounded", "rev_twice: proved", "found", "certificate accepted"):
        assert expected in text
    assert "unknown" not in text
    for expected in (">variable</th>", ">Proof</summary>", "terminates, by the measure"):
        assert expected in html
    assert "rev_twice" in subprocess.check_output([CHECKER, "tour.cert"], text=True)


def test_running_a_cell_again_replaces_its_definitions(kernel):
    kernel.run("let rate = 2 let gone = 0", "a")
    kernel.run("let price = 10 * rate theorem cheap = price < 25", "b")
    kernel.run("let rate = 3", "a")
    shown = kernel.run("price")
    assert "cheap: refuted" in shown
    assert shown.endswith("- : int = 30")
    assert "unknown name `gone`" in kernel.run("gone")


def test_a_cell_run_again_sees_what_was_added_for_it(kernel):
    assert "unknown name" in kernel.run("let total = helper + 1", "a")
    kernel.run("let helper = 1", "b")
    assert kernel.run("let total = helper + 1", "a") == "val total : int"


def test_completion_and_inspection_count_characters(kernel):
    code = "(* 𝔸 *) List.fold_l"
    reply = kernel.client.complete(code, reply=True, timeout=PATIENCE)["content"]
    assert reply["matches"] == ["fold_left"]
    assert code[reply["cursor_start"] : reply["cursor_end"]] == "fold_l"
    reply = kernel.client.inspect("(* 𝔸 *) List.rev [1]", 14, reply=True, timeout=PATIENCE)
    assert "val rev : 'a list -> 'a list" in reply["content"]["data"]["text/plain"]


def test_an_interrupt_undoes_the_cell_and_keeps_the_rest(kernel):
    kernel.run(FIB)
    kernel.send("let lost = 1\neval fib 200")
    while kernel.broadcast()["msg_type"] != "stream":
        pass
    kernel.manager.interrupt_kernel()
    status, shown = kernel.finish()
    assert status == "error"
    assert "interrupted" in shown
    assert kernel.run("fib 10") == "- : int = 55"
    assert "unknown name" in kernel.run("lost")


def test_the_users_text_stays_text(kernel):
    shown = kernel.run('instance (fun s -> s = "<b>&")')
    assert "&lt;b&gt;&amp;" in shown


def test_a_message_with_a_wrong_signature_is_ignored(kernel):
    key, kernel.client.session.key = kernel.client.session.key, b"another key"
    kernel.send('#save "forged.iml"')
    kernel.client.session.key = key
    assert kernel.run("1 + 1") == "- : int = 2"
    assert not Path("forged.iml").exists()


def test_a_notebook_shares_a_workspace_with_a_toplevel(server, request):
    options = ["--timeout", "1000", "--remote", server, "--workspace", "team"]
    subprocess.run([CERTES, "jupyter", "install", "--", *options], check=True)
    kernel = request.getfixturevalue("kernel")
    assert kernel.run("let f x = x + 1") == "val f : int -> int"
    script = "verify (fun x -> f x <> 8);;"
    assert "x = 7" in subprocess.check_output([CERTES, "repl", *options], input=script, text=True)
    while (message := kernel.broadcast())["msg_type"] != "update_display_data":
        pass
    assert "verify: refuted" in message["content"]["data"]["text/plain"]
    assert kernel.run("CX.x") == "- : int = 7"


def test_history_expressions_and_completeness_are_as_the_protocol_says(kernel):
    def execute(code, **options):
        return kernel.client.execute(code, reply=True, timeout=PATIENCE, **options)["content"]

    assert execute("let a = 1")["execution_count"] == 1
    asked = {"sum": "a + b", "wrong": "a + true"}
    reply = execute("let b = 2", store_history=False, user_expressions=asked)
    assert reply["execution_count"] == 1
    assert reply["user_expressions"]["sum"]["data"] == {"text/plain": "3"}
    assert reply["user_expressions"]["wrong"]["status"] == "error"
    assert execute("let c = 3")["execution_count"] == 2
    for code, status in [
        ("let = ) 1", "invalid"),
        ("let x =", "incomplete"),
        ("#help", "complete"),
    ]:
        kernel.client.is_complete(code)
        assert kernel.client.get_shell_msg(timeout=PATIENCE)["content"]["status"] == status


def test_a_client_that_stops_reading_holds_up_no_other(kernel):
    stalled = kernel.client.context.socket(zmq.SUB)
    for option, value in [(zmq.RCVHWM, 1), (zmq.RCVBUF, 4096), (zmq.LINGER, 0)]:
        stalled.setsockopt(option, value)
    stalled.subscribe(b"")
    stalled.connect(f"tcp://{kernel.manager.ip}:{kernel.manager.iopub_port}")
    while not stalled.poll(10):
        kernel.run("eval 0")
    # Each cell is broadcast back, and together they are more than the system's buffers hold.
    for number in range(12):
        assert f"= {number}" in kernel.run(f"(* {'x' * 1_000_000} *) eval {number}", "same")
    stalled.close()
