//! The library, called as an application calls it.

use certes::*;

fn prove(text: &str) -> Report {
    Prover::default().prove(&Source::iml(text)).unwrap()
}

fn certificate(text: &str) -> Certificate {
    Certificate::from_bytes(&prove(text).certificate, Limits::default()).unwrap()
}

#[test]
fn values_come_as_data() {
    let text = "type side = Buy | Sell of int
        type order = { side : side; tags : string list; price : real option }
        instance (fun o (p : bool * LChar.t) (f : int -> int) -> f 0 = 1 && p = (true, 'x')
          && o = { side = Sell 123456789012345678901234567890; tags = [\"ab\"]; price = Some 0.5 })";
    let report = prove(text);
    let answer = report.answer("instance").unwrap();
    let (large, half) = ("123456789012345678901234567890".parse().unwrap(), "1/2".parse().unwrap());
    let order = Value::Record(vec![
        ("side".into(), Value::Variant("Sell".into(), vec![Value::Int(large)])),
        ("tags".into(), Value::List(vec![Value::String(b"ab".into())])),
        ("price".into(), Value::Variant("Some".into(), vec![Value::Real(half)])),
    ]);
    assert_eq!(answer.value("o"), Some(&order));
    assert_eq!(answer.value("p"), Some(&Value::Tuple(vec![Value::Bool(true), Value::Char(b'x')])));
    assert!(matches!(answer.value("f"), Some(Value::Other(text)) if text.contains("fun")));
}

#[test]
fn errors_warnings_and_evaluations_are_part_of_the_report() {
    let report = prove(
        "let f x = x + 1\ntheorem t = f 1 = 2\nlet bad = 1 + true\nlet f x = 0\n;; eval (f 3)",
    );
    assert!(!report.is_success());
    assert_eq!((report.errors[0].location.line, report.warnings[0].location.line), (3, 4));
    assert_eq!(report.evaluations[0].1, "0");
    assert!(
        matches!(&report.answers[0].remarks[..], [Remark::Replaced { name, .. }] if name == "f")
    );
}

#[test]
fn a_small_stack_is_enough() {
    let nested = format!("theorem deep x = {}x{} >= x", "1 + (".repeat(400), ")".repeat(400));
    let job = move || {
        let certificate = certificate(&nested);
        let check =
            Prover::default().check(&certificate, &Source::iml(nested), &Allowed::None).unwrap();
        check.is_accepted()
            && diff(&certificate, &certificate).unwrap().is_same()
            && lock(vec![certificate]).is_ok()
    };
    assert!(std::thread::Builder::new().stack_size(128 << 10).spawn(job).unwrap().join().unwrap());
}

#[test]
fn a_check_types_each_goal_and_assumption() {
    let text = "let c : int = () [@@opaque] axiom big = c > 9 theorem t = c > 0 [@@apply big]
                theorem later = false [@@program]";
    let check = |allowed| {
        Prover::default().check(&certificate(text), &Source::iml(text), &allowed).unwrap()
    };
    assert!(!check(Allowed::None).is_accepted());
    let check = check(Allowed::Named(vec!["big".into()]));
    assert!(check.is_accepted());
    assert_eq!(
        (check.goals[0].standing, check.goals[1].verdict),
        (Standing::Axiom, Some(Verdict::Proved))
    );
    assert_eq!(check.assumptions[check.goals[1].assumes[0]].basis, Basis::Axiom);
    assert_eq!(check.skipped[0].name, "later");
}

#[test]
fn a_call_that_cannot_be_made_is_an_error() {
    assert!(matches!(Source::open("no/such/file.iml"), Err(Error::Unreadable { .. })));
    assert!(matches!(
        Certificate::from_bytes(b"text", Limits::default()),
        Err(Error::Rejected { .. })
    ));
    assert!(matches!(lock(Vec::new()), Err(Error::Unsuitable(_))));
    let plain = certificate("theorem t = true");
    assert!(matches!(
        Prover::default().check_archive(&plain, &Allowed::All),
        Err(Error::Unsuitable(_))
    ));
}

#[test]
fn regions_and_differences_come_with_a_certificate() {
    let version = |bound: u32| Source::iml(format!("let cap x = if x > {bound} then 0 else x"));
    let prover = Prover::default();
    let found = prover.decompose(&version(5), Some("cap")).unwrap();
    let results = found.decompositions[0].regions.iter().map(|region| &*region.result);
    assert_eq!(Vec::from_iter(results), ["0", "x"]);
    Certificate::from_bytes(&found.certificate, Limits::default()).unwrap();

    let differences = prover.compare(&version(6), &version(5), "cap").unwrap().decompositions;
    let [region] = &differences[0].regions[..] else { panic!("{differences:?}") };
    assert_eq!(region.sample, Some(vec![("x".into(), "6".into())]));
    assert_eq!((&*region.result, region.old_result.as_deref()), ("x", Some("0")));
    assert!(matches!(prover.decompose(&version(5), Some("cup")), Err(Error::Unsuitable(_))));
}
