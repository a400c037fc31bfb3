//! The page that `certes audit` writes for a reviewer.

use crate::Project;
use std::fs;

const MODEL: &str = r#"type entry = Credit of int | Debit of int
type amount = int

(** The sum of a ledger. <script>alert(1)</script> *)
let rec balance = function
  | [] -> 0
  | Credit n :: rest -> n + balance rest (* </pre><img src=x> *)
  | Debit n :: rest -> balance rest - n

let fee n = n / 100
let label = "HAT"
let rate : int = () [@@opaque]
axiom rate_positive = rate > 0

theorem credit_counts n l = balance (Credit n :: l) + rate > balance l + n [@@apply rate_positive]
verify (fun l -> List.for_all (fun e -> e <> Debit 1) l || label = "")
test (fun n -> fee n <= abs n)
"#;

fn page(project: &Project, arguments: &str) -> String {
    let run = project.run(&format!("audit {arguments} --out page.html"));
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    fs::read_to_string(project.path("page.html")).unwrap()
}

/// The first part of the page that begins and ends so.
fn part<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    let rest = &page[page.find(start).unwrap_or_else(|| panic!("{start} in {page}"))..];
    &rest[..rest.find(end).unwrap()]
}

fn proved(text: &str) -> Project {
    let project = Project::new(&[("a.iml", text)]);
    project.run("prove a.iml --out .");
    project
}

#[test]
fn with_the_source_items_are_shown_as_written() {
    let page = page(&proved(MODEL), "a.cert --source a.iml");
    let balance = part(&page, "a.iml:5", "</article>");
    assert!(balance.contains("<blockquote>The sum of a ledger. &lt;script&gt;"), "{balance}");
    assert!(balance.contains("\n  | Debit n :: rest -&gt; balance rest - n</pre><details>"));
    assert!(part(balance, "<details>", "</details>").contains(".tail"));
    assert!(part(&page, "a.iml:13", "</article>").contains("axiom rate_positive = rate &gt; 0"));
    assert!(part(&page, "a.iml:16", "</article>").contains("l = [Debit 1]"));
    assert!(part(&page, "a.iml:2<", "</article>").contains("type amount = int"));
    assert!(page.matches("<script>").count() == 1 && !page.contains("<img"));
    for link in page.split(" href=\"#").skip(1) {
        assert!(page.contains(&format!(" id=\"{}\"", link.split('"').next().unwrap())), "{link}");
    }
}

#[test]
fn the_summary_says_what_is_assumed_and_what_is_left_out() {
    let page = page(&proved(MODEL), "a.cert --source a.iml");
    assert!(part(&page, "Proved: 1", "</tr>").contains("credit_counts"));
    assert!(part(&page, "Refuted: 1", "</tr>").contains("verify, line 16"));
    assert!(part(&page, "Not certified: 1", "</tr>").contains("is only tested"));
    assert!(part(&page, "Assumptions: 1", "</tr>").contains("rate_positive"));
    let unmentioned = part(&page, "no theorem mentions: 2", "</tr>");
    assert!(unmentioned.contains(">fee<") && unmentioned.contains(">label<"), "{unmentioned}");
}

#[test]
fn without_the_source_the_checkers_text_stands_beside_the_printers() {
    let page = page(&proved(MODEL), "a.cert");
    let balance = part(&page, "<h4>As IML</h4><pre>let rec balance", "</article>");
    assert!(balance.contains("| Credit n :: rest -&gt; n + balance rest"), "{balance}");
    assert!(
        balance.contains("As checked") && page.contains("let label : string = &quot;HAT&quot;")
    );
}

#[test]
fn a_source_that_says_something_else_gets_no_report() {
    let project = proved(MODEL);
    project.write("a.iml", MODEL.replace("balance rest - n", "balance rest + n"));
    let run = project.run("audit a.cert --source a.iml");
    assert!(run.code != Some(0) && run.stderr.contains("credit_counts"), "{}", run.stderr);
    assert!(!project.path("a.html").exists());
}

#[test]
fn a_result_is_paired_with_the_definition_that_it_is_about() {
    let text = "let limit = 3\ntheorem small = limit < 5\nlet limit = 100\n";
    let page = page(&proved(text), "a.cert --source a.iml");
    assert!(part(&page, "<article id=\"function-", "</article>").contains("let limit = 3"));
    assert!(part(&page, "<article id=\"phrase-", "</article>").contains("let limit = 100"));
    assert!(part(&page, "Warnings: ", "</tr>").contains("about an earlier"));
}

#[test]
fn an_archive_is_shown_with_its_own_text() {
    let project = Project::new(&[(
        "a.iml",
        "(** Twice. *)\nlet double n = n + n\ntheorem t n = double n = 2 * n",
    )]);
    assert_eq!(project.run("pack a.iml --sources --out a.certlib").code, Some(0));
    let page = page(&project, "a.certlib");
    assert!(
        page.contains("<blockquote>Twice.</blockquote><pre>let double n = n + n</pre>"),
        "{page}"
    );
}
