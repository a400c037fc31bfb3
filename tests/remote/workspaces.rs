//! Shared workspaces: several sessions on one theory.

use crate::access::{ADA, BOB, serve_with_tokens};
use crate::cluster::{Run, Server, Site, on_both_backends};
use crate::process::Process;
use crate::root;
use certes_driver::workspace::{JournalError, Update, Workspace};
use certes_driver::{Control, Engine, Event, Settings};
use certes_frontend::iml::Source;
use certes_server::Client;
use std::cell::RefCell;
use std::sync::Arc;

struct User(Workspace);

fn describe(event: Event) -> Option<String> {
    match event {
        Event::Answer(answer) => match answer.error {
            Some(error) => Some(format!("error: {}", error.message)),
            None => Some(format!("{} {}", answer.name, answer.verdict.name())),
        },
        Event::Value(value) => Some(value.text),
        _ => None,
    }
}

fn describe_update(Update { entry, events }: Update) -> impl Iterator<Item = String> {
    let phrase = format!("{}: {}", entry.author, entry.text);
    std::iter::once(phrase).chain(events.into_iter().filter_map(describe))
}

impl User {
    fn attach(server: &Server, name: &str, token: Option<&str>) -> Self {
        let client = Client::connect(&server.url, token).unwrap();
        let engine = Engine::with_prover(Settings::default(), Arc::new(client.clone()));
        Self(client.attach(&engine, "team".parse().unwrap(), name).unwrap())
    }

    /// All that the user then sees.
    fn enter(&self, text: &str) -> Result<Vec<String>, JournalError> {
        let (seen, source) = (RefCell::new(Vec::new()), Source::new("input", text));
        let own = &mut |event| seen.borrow_mut().extend(describe(event));
        let others = &mut |update| seen.borrow_mut().extend(describe_update(update));
        self.0.read(&source, &Control::default(), own, others)?;
        Ok(seen.into_inner())
    }

    fn catch_up(&self) -> Vec<String> {
        self.enter("").unwrap()
    }
}

/// Sessions need a large stack.
fn in_session_thread(test: impl FnOnce() + Send + 'static) {
    certes_driver::spawn(test).join().unwrap();
}

#[test]
fn users_see_each_others_definitions_and_verdicts_and_find_them_after_a_restart() {
    in_session_thread(|| {
        on_both_backends("-j 1", |site, mut server| {
            let [ada, bob] = ["ada", "bob"].map(|name| User::attach(&server, name, None));
            let seen =
                ada.enter("let f x = x + 1\neval f 1\nlet g = h\nlemma up x = f x > x [@@fc]");
            assert_eq!(seen.unwrap().len(), 3);

            let first = ["ada: let f x = x + 1", "ada: lemma up x = f x > x [@@fc]", "up proved"];
            assert_eq!(bob.catch_up(), first);
            assert_eq!(server.process.started(), 1, "Bob checks the proof that Ada asked for");
            assert_eq!(bob.enter("verify (fun x -> f x <> 8)").unwrap(), ["verify refuted"]);
            let second = ["bob: verify (fun x -> f x <> 8)", "verify refuted"];
            assert_eq!(ada.enter("eval CX.x").unwrap(), [&second[..], &["7"]].concat());

            server.process.kill();
            site.revive(&mut server);
            assert_eq!(
                User::attach(&server, "cy", None).catch_up(),
                [&first[..], &second].concat()
            );
            assert_eq!(ada.enter("eval f 2").unwrap(), ["3"]);
        });
    });
}

#[test]
fn writers_that_race_agree_on_one_order_which_outlives_nats() {
    in_session_thread(|| {
        let site = Site::new();
        let mut nats = site.nats();
        let servers = [(); 2].map(|()| site.serve(&format!("-j 1 {}", nats.option())));
        User::attach(&servers[0], "founder", None).enter("let trail : int list = []").unwrap();
        let write = |number: usize| {
            let user = User::attach(&servers[number % 2], &format!("user{number}"), None);
            certes_driver::spawn(move || {
                for step in 0..25 {
                    user.enter(&format!("let trail = {} :: trail", 100 * number + step)).unwrap();
                }
                user
            })
        };
        let users = [0, 1, 2].map(write).map(|writer| writer.join().unwrap());
        nats.process.kill();
        let waiting = users.map(|user| certes_driver::spawn(move || user.enter("eval trail")));
        site.revive_nats(&mut nats);
        let trails = waiting.map(|user| user.join().unwrap().unwrap().pop().unwrap());
        assert_eq!(trails[0].split(';').count(), 75);
        let newcomer = User::attach(&servers[0], "late", None).enter("eval trail").unwrap().pop();
        assert!(trails.iter().all(|trail| Some(trail) == newcomer.as_ref()), "{trails:#?}");
    });
}

#[test]
fn a_reader_follows_but_cannot_write() {
    in_session_thread(|| {
        let site = Site::new();
        let server = serve_with_tokens(&site, "");
        let [ada, bob] = [ADA, BOB].map(|token| User::attach(&server, "eve", Some(token)));
        ada.enter("let a = 1").unwrap();
        assert_eq!(bob.enter("eval a").unwrap(), ["ada: let a = 1", "1"]);
        assert!(bob.enter("let a = 2").unwrap_err().cause.contains("may not write"));
        assert_eq!(bob.enter("eval a").unwrap(), ["1"]);
    });
}

#[test]
fn an_entry_cannot_have_anyones_files_read() {
    in_session_thread(|| {
        let site = Site::new();
        let server = site.serve("-j 1");
        site.write("private.iml", "let pin = 1234");
        let text = format!("[@@@import {:?}]", site.path("private.iml"));
        let entry = serde_json::json!({ "text": text }).to_string();
        let put = server.api().call("PUT", "/v1/workspaces/team/entries/0", entry.as_bytes());
        assert_eq!(put.status, 201);
        let seen = User::attach(&server, "ada", None).enter("eval Private.pin").unwrap();
        assert!(seen[1].contains("workspace") && seen[2].starts_with("error"), "{seen:#?}");
    });
}

#[test]
fn entries_have_no_gaps_and_never_change() {
    on_both_backends("-j 0", |_, server| {
        let put = |place: &str, text: &str| {
            let entry = serde_json::json!({ "text": text }).to_string();
            server.api().call("PUT", &format!("/v1/workspaces/{place}"), entry.as_bytes())
        };
        put("team/entries/1", "let a = 1").assert_refused(409, "conflict");
        assert_eq!(put("team/entries/0", "let a = 1").status, 201);
        assert_eq!(put("team/entries/0", "let a = 1").status, 200);
        put("team/entries/0", "let a = 2").assert_refused(409, "conflict");
        put("team/entries/1", &" ".repeat(300_000)).assert_refused(413, "too_large");
        for name in ["..", "..%2Fqueue", "a.b", "*", "Team"] {
            put(&format!("{name}/entries/0"), "let a = 1").assert_refused(400, "malformed");
        }
        let entries = server.api().get("/v1/workspaces/team/entries").json();
        assert_eq!(entries["entries"], serde_json::json!([{ "author": "", "text": "let a = 1" }]));
    });
}

#[test]
fn two_toplevels_see_each_others_work_as_it_lands() {
    let site = Site::new();
    let server = site.serve("-j 1");
    site.write("model.iml", "let f x = x + 1");
    let toplevel = |user: &str, files: &str| {
        let options = format!("--no-cache --remote {} --workspace team {files}", server.url);
        let mut command = site.certes(&format!("repl {options}"));
        command.env("USER", user);
        Process::start(command)
    };
    let mut ada = toplevel("ada", "model.iml");
    ada.after("val f");
    let mut bob = toplevel("bob", "");
    bob.after("[ada] let f x = x + 1");
    bob.type_in("theorem up x = f x > x (* \u{1b}[2J *) [@@fc];;");
    ada.after("up: proved");
    assert!(ada.log().contains("[bob] theorem up") && !ada.log().contains('\u{1b}'));
    ada.type_in("#undo\n#save \"all.iml\"");
    ada.after("saved all.iml");
    assert!(ada.log().contains("so it stays"), "{}", ada.log());
    assert!(std::fs::read_to_string(site.path("all.iml")).unwrap().contains("theorem up"));
}

#[test]
fn a_toplevel_asks_again_once_the_server_is_back() {
    let site = Site::new();
    let mut server = site.serve("-j 1");
    let options = format!("repl --no-cache --timeout 2 --remote {}", server.url);
    let mut toplevel = Process::start(site.certes(&options));
    toplevel.type_in("let f x = x + 1;;");
    toplevel.after("val f");
    server.process.kill();
    toplevel.type_in("verify (fun x -> f x > x);;");
    toplevel.after("cannot reach the server");
    site.revive(&mut server);
    toplevel.type_in("verify (fun x -> f x > x);;");
    server.process.after(" started");
}

/// Where a server keeps the workspace that the first release stored.
fn stored_in_format_1() -> Site {
    let (site, team) = (Site::new(), root().join("tests/fixtures/format-1/workspace/team"));
    let folder = site.path(".certes/server/workspaces/team");
    std::fs::create_dir_all(&folder).unwrap();
    for entry in team.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    site
}

#[test]
fn a_workspace_of_format_1_opens_and_grows() {
    in_session_thread(|| {
        let site = stored_in_format_1();
        let server = site.serve("-j 1");
        let user = User::attach(&server, "cy", None);
        let expected = [
            "ada: let rec count = function [] -> 0 | _ :: rest -> 1 + count rest",
            "ada: theorem count_append a b = count (a @ b) = count a + count b [@@auto] [@@rw]",
            "count_append proved",
            "bob: verify (fun n -> (* ∀ n *) count [n] + n <> 8)",
            "verify refuted",
            "bob: let culprit = CX.n",
        ];
        assert_eq!(user.catch_up(), expected);
        assert_eq!(user.enter("let next = culprit + 1\neval next").unwrap(), ["8"]);
        assert!(site.path(".certes/server/workspaces/team/4").is_file());
    });
}

#[test]
fn a_workspace_of_a_newer_format_says_so() {
    let site = stored_in_format_1();
    site.write(".certes/server/workspaces/team/4", r#"{"format":2,"cells":[]}"#);
    let server = site.serve("-j 0");
    let run = Run::of(site.certes(&format!("repl --workspace team --remote {}", server.url)));
    assert!(run.code == Some(2) && run.stderr.contains("in format 2, which is newer"), "{run:?}");
    let put =
        server.api().call("PUT", "/v1/workspaces/team/entries/5", br#"{"text": "let a = 1"}"#);
    put.assert_refused(501, "newer");
}
