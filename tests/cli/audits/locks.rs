//! What locks show and approve, and what `diff` makes of a new name.

use super::{FEE, honest};
use crate::Project;

#[test]
fn a_lock_shows_the_whole_text_of_an_assumption() {
    let cases: String = (0..40).map(|n| format!("if x = {n} then rate x > {n} else ")).collect();
    let text = format!(
        "let rate : int -> int = () [@@opaque]\naxiom table x = {cases} rate x = 987654
         theorem first = rate 0 > 0 [@@apply table 0]"
    );
    let project = honest(&text);
    project.says("lock m.cert", 0, &["  # assume table (x : int) =", "987654"]);
    project.says("lock m.cert --out m.lock", 0, &[]);
    project.says("certes-check m.cert --expect m.lock", 0, &["accepted"]);
}

#[test]
fn nothing_is_called_accepted_under_a_lock_that_is_unmet_or_empty() {
    let project = Project::new(&[
        ("a.iml", FEE),
        ("b.iml", "theorem other = true"),
        ("c.iml", &FEE.replace("100", "99")),
    ]);
    project.says("prove a.iml b.iml c.iml --out .", 0, &[]);
    project.says("lock a.cert b.cert --out both.lock", 0, &[]);
    project.write("empty.lock", "certes lock 1\n# proved nothing\n");
    for arguments in [
        "a.cert --expect both.lock",
        "b.cert c.cert --expect both.lock --quiet",
        "a.cert --expect empty.lock",
        "a.cert b.cert --expect both.lock --expect empty.lock",
    ] {
        let said = project.says(&format!("certes-check {arguments}"), 1, &["the lock is not met"]);
        assert!(!said.contains("accepted"), "{arguments}: {said}");
    }
    project.says(
        "certes-check a.cert b.cert --expect both.lock -q",
        0,
        &["accepted \"a.cert\"", "accepted \"b.cert\""],
    );
}

#[test]
fn a_certificate_with_no_result_gives_no_lock() {
    let project = honest(FEE);
    project.write("m.iml", "let x = 1");
    project.says("prove m.iml --out .", 0, &[]);
    project.says("lock m.cert", 2, &["an empty lock approves nothing"]);
}

#[test]
fn diff_says_when_only_a_parameter_has_another_name() {
    let old = "let minus a b = a - b theorem t x y = x >= y ==> minus x y >= 0 || minus x y <= 0";
    let diff = |new: &str, texts: &[&str]| {
        let project = Project::new(&[("old.iml", old), ("new.iml", new)]);
        project.says("prove old.iml new.iml --out .", 0, &[]);
        project.says("diff old.cert new.cert", 1, texts)
    };
    diff(
        &old.replace('x', "n"),
        &["renamed   t: only a parameter's name changed (\"x\" to \"n\")"],
    );
    diff(&old.replace("a b = a - b", "b a = b - a"), &["only a parameter's name changed"]);
    for other in [
        old.replace("a b = a - b", "b a = a - b"),
        old.replace('y', "x").replace("t x x", "t x"),
        old.replace("minus", "less"),
    ] {
        assert!(!diff(&other, &["changed   t"]).contains("only a parameter"), "{other}");
    }
}

#[test]
fn a_lock_is_read_as_editors_save_it_and_may_hide_nothing() {
    let project = honest(FEE);
    let lock = project.says("lock m.cert", 0, &[]);
    for saved in [lock.replace('\n', "\r\n"), lock.replace('\n', "\r"), format!("\u{feff}{lock}")] {
        project.write("m.lock", saved);
        project.says("certes-check m.cert --expect m.lock", 0, &["accepted"]);
    }
    let wide: Vec<_> = lock.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for unreadable in [wide, format!("{lock}# \u{1b}[8m\n").into_bytes()] {
        project.write("m.lock", unreadable);
        project.says("certes-check m.cert --expect m.lock", 2, &["control character", "UTF-8"]);
    }
}
