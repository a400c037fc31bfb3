//! Files as people save them, and imports.

use certes_frontend::iml::{Options, Origin, Source};

use crate::host::Recorder;

fn project(files: &[(&str, &str)], search_path: &[&str]) -> Recorder {
    let files_by_path = files.iter().map(|(path, text)| (path.into(), text.as_bytes().to_vec()));
    let mut recorder = Recorder { files: files_by_path.collect(), ..Recorder::default() };
    let search_path = search_path.iter().map(Into::into).collect();
    recorder.elaborate(
        files[0].0,
        files[0].1.as_bytes(),
        Options { search_path, ..Options::default() },
    );
    recorder
}

#[test]
fn every_encoding_gives_the_clean_files_result() {
    let clean = "(* café *)\n\teval \"é\nx\"\nlet bad = 1 + true";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let variants = [
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        clean.chars().map(|character| character as u8).collect(),
    ];
    for bytes in variants {
        let mut recorder = Recorder::default();
        recorder.elaborate("a.iml", &bytes, Options::default());
        assert_eq!(recorder.values, [r#""\195\169\010x""#]);
        assert_eq!(recorder.errors(), ["4: this expression has type bool, but int is expected"]);
    }
}

#[test]
fn a_binary_file_is_refused() {
    let error = Source::decode("a.iml", b"\x7fELF\x02\x01\x00\x00").unwrap_err();
    assert_eq!(error.to_string(), "a.iml:1:1: this is not a text file: line 1 has a NUL character");
}

#[test]
fn every_form_of_import() {
    let main = r#"
[@@@import "my dir/my_f.iml"]
[@@@import Named, "my dir/my_f.iml"]
[@@@import Sibling, "dune:lib"]
[@@@import Far, "findlib:some.lib"]
let base = 1000
#use "text.iml"
#mod_use "text.iml";;
#import "far";;
eval (My_f.x, Named.x, Sibling.y, Far.z, w, Text.w)"#;
    let files = [
        ("p/main.iml", main),
        ("p/my dir/my_f.iml", "[@@@import \"../sibling.iml\"] let x = Sibling.y + 1"),
        ("p/sibling.iml", "let y = 10"),
        ("lib/far.iml", "let z = 5"),
        ("p/text.iml", "let w = base + 1"),
    ];
    let recorder = project(&files, &["lib"]);
    assert_eq!(recorder.errors(), Vec::<String>::new());
    assert_eq!(recorder.values, ["(11, 11, 10, 5, 1001, 1001)"]);
}

#[test]
fn a_diamond_is_loaded_once() {
    let files = [
        ("main.iml", "[@@@import \"a.iml\"] [@@@import \"b.iml\"] verify (A.v = B.v)"),
        ("a.iml", "[@@@import \"shared.iml\"] let v = Shared.K"),
        ("b.iml", "[@@@import S, \"./shared.iml\"] let v = S.K"),
        ("shared.iml", "type t = K theorem once = true"),
    ];
    let recorder = project(&files, &[]);
    assert_eq!(recorder.errors(), Vec::<String>::new());
    assert_eq!(
        recorder.goals.iter().map(|it| &it.name).collect::<Vec<_>>(),
        ["Shared.once", "verify"]
    );
    let once = recorder.reports.iter().find(|it| it.name.as_deref() == Some("Shared.once"));
    assert_eq!(once.map(|report| report.origin), Some(Origin::Imported));
}

#[test]
fn an_import_sees_neither_the_names_nor_the_settings_of_its_importer() {
    let files = [
        ("main.iml", "let x = 1 #unroll 3;; [@@@import \"a.iml\"] verify true"),
        ("a.iml", "verify true #unroll 7;; let y = x"),
    ];
    let recorder = project(&files, &[]);
    assert_eq!(recorder.errors(), ["1: unknown name `x`"]);
    assert_eq!(recorder.goals.iter().map(|it| it.hints.upto).collect::<Vec<_>>(), [None, Some(3)]);
}

#[test]
fn cycles_and_missing_files_are_reported() {
    let files = [
        ("main.iml", "[@@@import \"a.iml\"]\n[@@@import \"gone.iml\"]\neval Gone.x\neval A.x"),
        ("a.iml", "#use \"main.iml\"\nlet x = 1"),
    ];
    let recorder = project(&files, &[]);
    let errors = recorder.errors();
    assert!(errors[0].starts_with("1: imports form a cycle: main.iml -> a.iml -> main.iml"));
    assert!(errors[1].starts_with("2: cannot find the file `gone.iml`"));
    assert!(errors[2].starts_with("3: `Gone` cannot be used"));
    assert_eq!(recorder.values, ["1"]);
}

#[test]
fn a_library_module_is_found_in_a_neighbouring_dune_folder() {
    let root = tempfile::tempdir().unwrap();
    for folder in ["app", "math"] {
        std::fs::create_dir(root.path().join(folder)).unwrap();
    }
    std::fs::write(root.path().join("math/dune"), "").unwrap();
    std::fs::write(root.path().join("math/CER.iml"), "let x = 1").unwrap();
    let (mut recorder, main) = (Recorder::default(), root.path().join("app/main.iml"));
    recorder.elaborate(
        main.to_str().unwrap(),
        b"[@@@import CER, \"dune:math\"];; CER.x",
        Options::default(),
    );
    assert_eq!(recorder.values, ["1"]);
}
