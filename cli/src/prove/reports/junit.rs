//! JUnit XML: a suite for each file, and a case for each goal and each refused phrase.

use super::{Entry, Outcome};
use certes_base::escape;
use certes_driver::Verdict;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::collections::HashMap;
use std::io;
use std::time::Duration;

type Xml = Writer<Vec<u8>>;

pub fn document(entries: &[Entry], is_interrupted: bool) -> io::Result<Vec<u8>> {
    // The goals that were never reached must not pass for a run that went well.
    let interruption = is_interrupted.then(|| Entry {
        path: "certes".into(),
        place: None,
        name: "run".into(),
        outcome: Outcome::Error,
        headline: "the run was interrupted".into(),
        details: String::new(),
        time: Duration::ZERO,
    });
    let cases = entries.iter().chain(&interruption).filter(|it| it.outcome != Outcome::Warning);
    let (cases, mut suites): (Vec<_>, Vec<Vec<&Entry>>) = (cases.collect(), Vec::new());
    for &case in &cases {
        match suites.iter_mut().find(|suite| suite[0].path == case.path) {
            Some(suite) => suite.push(case),
            None => suites.push(vec![case]),
        }
    }
    let mut xml = Writer::new_with_indent(Vec::new(), ' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let totals = totals("certes", &cases);
    xml.create_element("testsuites")
        .with_attributes(totals.iter().map(|(key, value)| (*key, value.as_str())))
        .write_inner_content(|xml| suites.iter().try_for_each(|cases| suite(xml, cases)))?;
    Ok([xml.into_inner(), b"\n".into()].concat())
}

/// XML cannot hold these two characters, even escaped.
fn legal(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

/// The element that says what became of a case. An axiom is stated and not tested.
fn element(case: &Entry) -> &'static str {
    match case.outcome {
        Outcome::AsAsked(Verdict::Assumed) => "skipped",
        Outcome::AsAsked(_) | Outcome::Warning => "system-out",
        Outcome::NotAsAsked(_) => "failure",
        Outcome::Error => "error",
    }
}

fn count(cases: &[&Entry], wanted: &str) -> String {
    cases.iter().filter(|case| element(case) == wanted).count().to_string()
}

fn totals(name: &str, cases: &[&Entry]) -> Vec<(&'static str, String)> {
    vec![
        ("name", name.into()),
        ("tests", cases.len().to_string()),
        ("failures", count(cases, "failure")),
        ("errors", count(cases, "error")),
        ("time", seconds(cases.iter().map(|case| case.time).sum())),
    ]
}

fn suite(xml: &mut Xml, cases: &[&Entry]) -> io::Result<()> {
    let file = legal(&escape(&cases[0].path.to_string_lossy()));
    let mut attributes = totals(&file, cases);
    attributes.push(("skipped", count(cases, "skipped")));
    // CI systems follow a test by its name, so a line number in it would lose its history.
    let mut seen = HashMap::new();
    let mut write = |xml: &mut Xml, entry: &Entry| {
        let number = *seen.entry(entry.name.clone()).and_modify(|it| *it += 1).or_insert(1);
        let name =
            if number == 1 { entry.name.clone() } else { format!("{} #{number}", entry.name) };
        case(xml, entry, &legal(&name), &file)
    };
    xml.create_element("testsuite")
        .with_attributes(attributes.iter().map(|(key, value)| (*key, value.as_str())))
        .write_inner_content(|xml| cases.iter().try_for_each(|entry| write(xml, entry)))
        .map(drop)
}

fn case(xml: &mut Xml, entry: &Entry, name: &str, file: &str) -> io::Result<()> {
    let line = entry.place.as_ref().map_or(String::new(), |place| format!(":{}", place.line()));
    let (text, headline) =
        (legal(&format!("{file}{line}: {}", entry.text())), legal(&entry.headline));
    let outcome = |xml: &mut Xml| {
        let mut outcome = xml.create_element(element(entry));
        if element(entry) != "system-out" {
            outcome = outcome.with_attribute(("message", headline.as_str()));
        }
        if let Outcome::NotAsAsked(verdict) = entry.outcome {
            outcome = outcome.with_attribute(("type", verdict.name()));
        }
        outcome.write_text_content(BytesText::new(&text)).map(drop)
    };
    xml.create_element("testcase")
        .with_attributes([("name", name), ("classname", file), ("time", &seconds(entry.time))])
        .write_inner_content(outcome)
        .map(drop)
}
