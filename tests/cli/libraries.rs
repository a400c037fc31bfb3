//! Archives, locks, differences, audits and the store's upkeep.

use crate::Project;
use std::fs;

const LISTS: &str = "(* A private remark. *)
[@@@import \"../shared/nat.iml\"]
let rec count = function [] -> Nat.Z | _ :: rest -> Nat.S (count rest)
theorem count_append a b = count (a @ b) = Nat.add (count a) (count b) [@@auto] [@@rw]
verify (fun (l : int list) -> count l = Nat.Z)
";
const NAT: &str = "type t = Z | S of t
let rec add a b = match a with Z -> b | S a -> S (add a b)
";
const MODEL: &str = "let limit = 3
let small x = x < limit
theorem two = small 2
theorem other x = x + 0 = x
";

fn library() -> Project {
    Project::new(&[("src/lists.iml", LISTS), ("shared/nat.iml", NAT)])
}

#[track_caller]
fn expect(project: &Project, arguments: &str, code: i32, text: &str) {
    let run = project.run(arguments);
    let all = run.stdout + &run.stderr;
    assert!(run.code == Some(code) && all.contains(text), "{arguments}: {:?}\n{all}", run.code);
}

fn packed(project: &Project, options: &str) -> Vec<u8> {
    expect(project, &format!("pack src/lists.iml -o x.certlib {options}"), 0, "archive in");
    fs::read(project.path("x.certlib")).unwrap()
}

#[test]
fn an_archive_is_reproducible_and_holds_comments_only_on_request() {
    let (project, has_remark) =
        (library(), |bytes: &[u8]| bytes.windows(6).any(|it| it == b"remark"));
    let archive = packed(&project, "-j 1");
    assert_eq!(packed(&project, "-j 2"), archive);
    assert_eq!(packed(&library(), "--no-cache"), archive);
    assert!(!has_remark(&archive) && has_remark(&packed(&project, "--sources")));
    expect(&project, "check x.certlib --source src/lists.iml", 0, "is about exactly");
    expect(&project, "prove x.certlib", 2, "it is a certificate or an archive, not a source");
}

#[test]
fn an_archive_is_imported_with_its_rules_and_no_search() {
    let user = "[@@@import \"lib/renamed.certlib\"]
        open Renamed
        theorem twice l = count (l @ l) = Nat.add (count l) (count l) [@@simp]";
    let project = Project::new(&[("user.iml", user)]);
    let mut archive = packed(&library(), "--no-cache");
    project.write("lib/renamed.certlib", &archive);
    let run = project.run("prove user.iml --json --stats --no-cache");
    assert_eq!(run.column("verdict").last().unwrap(), "proved", "{}", run.stderr);
    let searched = run.stderr.lines().find(|line| line.starts_with("proofs searched for"));
    assert!(searched.unwrap().ends_with(" 1"), "{}", run.stderr);
    archive[100] ^= 1;
    project.write("lib/renamed.certlib", &archive);
    expect(&project, "prove user.iml", 2, "damaged");
}

#[test]
fn an_archive_whose_text_differs_from_its_certificate_is_found_out() {
    let project = library();
    let mut archive = packed(&project, "--no-cache");
    expect(&project, "check x.certlib", 0, "is about exactly its own text");
    let at = archive.windows(12).position(|text| text == b"Z -> b | S a").unwrap();
    archive[at + 5] = b'a';
    project.write("x.certlib", certes_library::seal(&archive[12..archive.len() - 32]));
    expect(&project, "check x.certlib --source src/lists.iml", 1, "not accepted for its own text");
}

#[test]
fn an_axiom_in_an_archive_is_reported_by_its_importer() {
    let text = "let c : int = () [@@opaque]\naxiom big = c > 9\ntheorem t = c > 0 [@@apply big]";
    let user = "[@@@import \"a.certlib\"]\ntheorem u = A.c >= 0 [@@apply A.t]";
    let project = Project::new(&[("a.iml", text), ("user.iml", user)]);
    expect(&project, "pack a.iml", 0, "archive in");
    let assumes = project.run("prove user.iml --json").column("assumes");
    assert_eq!(assumes.last(), Some(&serde_json::json!(["A.big"])));
}

#[test]
fn files_from_the_search_path_and_from_other_archives_come_along() {
    let main = "[@@@import \"x.certlib\"] [@@@import \"far.iml\"]
        theorem one = X.count [Far.seven] <> X.Nat.Z";
    let project = Project::new(&[("app/main.iml", main), ("elsewhere/far.iml", "let seven = 7")]);
    project.write("app/x.certlib", packed(&library(), "--no-cache"));
    expect(&project, "pack app/main.iml -I elsewhere", 0, "app/main.certlib");
}

#[test]
fn a_library_with_an_error_or_an_open_goal_is_not_packed() {
    let open = "theorem t x y z = x > 0 && y > 0 ==> x * x * x + y * y * y <> z * z * z";
    let project = Project::new(&[("bad.iml", "let x = 1 + true"), ("open.iml", open)]);
    expect(&project, "pack bad.iml", 2, "no archive is written");
    expect(&project, "pack open.iml --timeout 0.1", 1, "no archive is written");
    expect(&project, "pack open.iml -o open.zip", 2, "must end in .certlib");
    assert!(!project.path("bad.certlib").exists() && !project.path("open.certlib").exists());
}

#[test]
fn a_certificate_is_tied_to_the_meaning_of_its_source() {
    let project = Project::new(&[("model.iml", MODEL)]);
    expect(&project, "prove model.iml --out out", 0, "2 proved");
    let check = |text: &str, code, message| {
        project.write("edited.iml", text);
        expect(&project, "check out/model.cert --source edited.iml", code, message);
    };
    check(&format!("(* A comment. *) let unused = 1\n{MODEL}"), 0, "\"two\" proved");
    check(&MODEL.replace('3', "4"), 1, "edited.iml:3: \"two\" has no result");
    check(&format!("{MODEL} theorem more = true"), 1, "\"more\" has no result");
    check(&MODEL.replace("theorem two = small 2", ""), 1, "the result \"two\" is not");
    check("let x =", 2, "error");
}

#[test]
fn an_assumption_must_be_the_sources_own_and_allowed() {
    let text = "let f : int -> int = () [@@opaque]\naxiom fixed x = f x = 1 [@@rw]
                theorem t = f 2 > 0 [@@auto]";
    let project = Project::new(&[("a.iml", text), ("b.iml", &text.replace("= 1", "= 0"))]);
    expect(&project, "prove a.iml --out .", 0, "1 proved");
    expect(&project, "check a.cert --source a.iml", 1, "it assumes \"fixed\"");
    expect(&project, "check a.cert --source a.iml --allow-axiom fixed", 0, "is about exactly");
    expect(&project, "check a.cert --source b.iml --allow-axioms", 1, "assumes \"fixed\", which");
}

#[test]
fn an_axiom_about_one_symbol_proves_nothing_of_its_look_alike() {
    let (opaque, axiom) = ("let c : int = () [@@opaque]", "axiom positive = c > 0");
    let theorem = "theorem t = c > 0 [@@by [%use positive] @> auto]";
    let one = [opaque, axiom, theorem].join("\n");
    let two = [opaque, axiom, opaque, theorem].join("\n");
    let project = Project::new(&[("one.iml", &one), ("two.iml", &two)]);
    expect(&project, "prove one.iml --out .", 0, "1 proved");
    expect(&project, "check one.cert --source one.iml --allow-axioms", 0, "is about exactly");
    expect(&project, "check one.cert --source two.iml --allow-axioms", 1, "two symbols named");
}

#[test]
fn types_look_alike_in_whatever_order_their_group_is_written() {
    let first = "type t = A of u | B and u = U of t\nlet c : t = B [@@opaque]\naxiom ax = (c = B)";
    let second = "type u = U of t and t = A of u | B\nlet c : t = B [@@opaque]";
    let theorem = "theorem bad = (c = B) [@@by [%use ax] @> auto]";
    let (one, two) = ([first, theorem].join("\n"), [first, second, theorem].join("\n"));
    let project = Project::new(&[("one.iml", &one), ("two.iml", &two)]);
    expect(&project, "prove one.iml --out .", 0, "1 proved");
    expect(&project, "check one.cert --source two.iml --allow-axioms", 1, "two symbols named");
}

#[test]
fn diff_lock_and_audit_read_what_prove_writes() {
    let edited = MODEL.replace('3', "4").replace("other", "renamed");
    let project = Project::new(&[("old.iml", MODEL), ("new.iml", &edited)]);
    expect(&project, "prove old.iml new.iml --out .", 0, "4 proved");
    expect(&project, "diff old.cert old.cert", 0, "no differences");
    expect(&project, "diff old.cert new.cert", 1, "changed   two, through limit\n  - let limit");
    let changes = project.run("diff old.cert new.cert --json").column("change");
    assert_eq!(changes, ["removed", "meaning", "added"]);
    expect(&project, "lock old.cert", 0, "#   small 2\nproved ");
    expect(&project, "lock old.cert -o old.cert", 2, "is an input");
    expect(&project, "audit old.cert", 0, "old.html");
    assert!(fs::read_to_string(project.path("old.html")).unwrap().contains("x &lt; limit"));
    for command in ["audit", "lock", "diff old.cert"] {
        expect(&project, &format!("{command} old.iml"), 2, "not a Certes certificate");
    }
}

#[test]
fn prune_empties_the_store_on_request() {
    let project = Project::new(&[("model.iml", MODEL)]);
    expect(&project, "prune", 0, "0 removed");
    expect(&project, "prove model.iml", 0, "2 proved");
    expect(&project, "prune", 0, "2 kept");
    expect(&project, "prune --older-than 0", 0, "2 removed");
}
