//! Locks, differences and audit pages.

use crate::{checked, valid_certificates};
use certes_checker::Lock;
use certes_library::{Change, audit, diff, lock};

const LIBRARY: &str = "
    (var int x) (function limit () int 3) (function outer (x) bool (< x limit))
    (let same (= (outer x) (outer x)))
    (step lemma (equality (same)))
    (proved lemma same lemma)
    (proved user (or same false) (resolve ((or same false)) lemma (connective (or same false) 0)))
    (proved truth true (resolve (true)))";

fn changes(old: &str, new: &str) -> Vec<(String, Change)> {
    assert!(LIBRARY.contains(old));
    let differences = diff(&checked(LIBRARY), &checked(&LIBRARY.replace(old, new)));
    differences.into_iter().map(|difference| (difference.name, difference.change)).collect()
}

#[test]
fn a_difference_names_the_definition_that_was_edited() {
    let changed = changes("int 3", "int 4");
    assert_eq!(Vec::from_iter(changed.iter().map(|(name, _)| name)), ["lemma", "user"]);
    let Change::Meaning { edits } = &changed[1].1 else { panic!("{changed:?}") };
    assert_eq!(Vec::from_iter(edits.iter().map(|edit| &edit.name)), ["limit"]);
    assert_eq!(edits[0].old.as_deref(), Some("let limit : int =\n  3"));
}

#[test]
fn each_kind_of_difference_is_told_apart() {
    assert_eq!(changes("(var int x)", "(declare unused () real) (var int y x)"), []);
    let reproved = changes("(equality (same))", "(resolve (same) (equality (same)))");
    assert_eq!(reproved, [("lemma".into(), Change::Reproved)]);
    let added = ("other".into(), Change::Added { verdict: "proved" });
    assert_eq!(changes("proved truth", "proved other"), [("truth".into(), Change::Removed), added]);
    let verdict = Change::Verdict { old: "proved", new: "found" };
    assert_eq!(changes("proved truth", "found truth"), [("truth".into(), verdict)]);
    let assumed = changes("(equality (same))", "(assume cheat same)");
    let rests = |(_, change): &(_, _)| matches!(change, Change::NewAssumptions { .. });
    assert!(assumed.len() == 2 && assumed.iter().all(rests), "{assumed:?}");
}

#[test]
fn a_lock_reads_back_and_a_certificate_does_not_differ_from_itself() {
    for checked in valid_certificates() {
        assert_eq!(diff(&checked, &checked), []);
        let wanted = Lock::of(&checked);
        assert_eq!(Lock::parse(&lock(&[checked]).unwrap()), Ok(wanted));
    }
}

#[test]
fn a_lock_refuses_assumptions_about_look_alike_symbols() {
    let twins = "(declare c () bool) (declare c~2 () bool)
                 (proved p c (resolve (c) (assume a c) (assume b (not c~2))))";
    let types = "(datatype t 0 A) (datatype t~2 0 A~2) (var 'a a) (declare weight (a) int)
                 (let c (< (weight A) (weight A~2))) (proved p c (assume a c))";
    let loops = "(declare f () int) (define (assumed f) (f f))
                 (declare f~2 () int) (define (assumed f) (f~2 f~2))
                 (let c (< f f~2)) (proved p c (assume a c))";
    for proof in [twins, types, loops] {
        assert!(lock(&[checked(proof)]).is_err(), "{proof}");
    }
    let equal = "(function f () int 1) (function f~2 () int 1)
                 (let c (= f f~2)) (proved p c (assume a c))";
    assert!(lock(&[checked(equal)]).is_ok());
}

#[test]
fn an_audit_links_users_and_keeps_names_as_text() {
    let hostile = "(declare </pre><script>x () bool)
                   (proved <img> </pre><script>x (assume \"><b> </pre><script>x))";
    let page = audit(&checked(&format!("{LIBRARY} {hostile}")), "<i>", blake3::hash(b""));
    assert_eq!(page.matches("<script>").count(), 1);
    assert!(["<img>", "<b>", "<i>"].iter().all(|tag| !page.contains(tag)));
    assert!(page.contains("Used by: <a class=\"proved\" href=\"#result-1\">user</a>"));
    assert!(page.contains("Used by: <a class=\"proved\" href=\"#result-3\">&quot;&lt;img&gt;"));
    for link in page.split(" href=\"#").skip(1) {
        assert!(page.contains(&format!(" id=\"{}\"", link.split('"').next().unwrap())));
    }
}

#[test]
fn every_valid_certificate_has_an_audit_with_the_checkers_text() {
    for checked in valid_certificates() {
        let page = audit(&checked, "a", blake3::hash(b""));
        assert!(page.matches("<pre class=\"checked\">").count() >= checked.results.len());
    }
}

#[test]
fn a_name_that_could_mislead_is_shown_by_the_checker_alone() {
    let is_printed_as_iml = |name: &str| {
        let proof = format!(
            "(function first () int 1) (function {name} () int 2)
             (let c (< first {name})) (proved p c (assume a c))"
        );
        let page = audit(&checked(&proof), "a", blake3::hash(b""));
        page.contains("<h4>As IML</h4><pre>proved p")
    };
    assert!(is_printed_as_iml("second"));
    assert!(!["first~2", "1+1", "fst"].into_iter().any(is_printed_as_iml));
}

/// Drives the page as a reader would, and leaves what it saw in the title.
const READER: &str = r##"<script>
const shown = (selector) => [...document.querySelectorAll(selector)]
  .filter((element) => element.checkVisibility()).map((element) => element.textContent).join();
const seen = [];
const visit = (link) => new Promise((done) => {
  addEventListener("hashchange", done, { once: true });
  link.dispatchEvent(new MouseEvent("click"));
});
(async () => {
  search.value = "X < LIMIT";
  search.dispatchEvent(new Event("input"));
  seen.push(shown("h3 a"), shown("#matches"));
  await visit(document.querySelector('.users a[href="#result-1"]'));
  seen.push(shown("svg text"), shown("article:target h3 a"));
  const outer = document.querySelector("svg a.function");
  outer.dispatchEvent(new MouseEvent("mouseenter"));
  seen.push(["path.near", "path"].map((edges) => document.querySelectorAll(edges).length).join(" of "));
  await visit(outer);
  seen.push(shown("svg .chosen text"), document.images.length);
  document.title = seen.join(" / ");
})();
</script>"##;

#[test]
#[ignore = "needs chromium"]
fn an_audit_can_be_searched_and_navigated_in_a_browser() {
    let hostile = "(proved <img\\20\\src=x> true (resolve (true)))";
    let page = audit(&checked(&format!("{LIBRARY} {hostile}")), "a", blake3::hash(b""));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.html"), page + READER).unwrap();
    let mut browser = std::process::Command::new("chromium");
    browser.args(["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]);
    browser.args(["--virtual-time-budget=2000", "--window-size=1500,1000"]);
    browser.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    browser.arg(format!("--user-data-dir={}", folder.path().display()));
    let output = browser.arg(folder.path().join("a.html")).output().unwrap();
    let dom = String::from_utf8(output.stdout).unwrap();
    let title = dom.split(['<', '>']).skip_while(|part| *part != "title").nth(1);
    assert_eq!(
        title,
        Some("outer / 1 of 6 items match / user,lemma,outer,limit / user / 2 of 3 / outer / 0")
    );
}
