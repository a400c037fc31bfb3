//! Every reader of untrusted bytes, and the printers of what it accepts: nothing may panic.
#![no_main]

use certes_certs::{Hash, Limits, check};
use certes_checker::{Lock, Printout};
use certes_kernel::Theory;
use certes_library::{Fragment, Index, audit, certificate, diff, lock, seal};

const FUEL: u64 = 200_000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limits = Limits { work: Some(FUEL), ..Limits::default() };
    _ = check(bytes, &limits);
    _ = Lock::parse(&String::from_utf8_lossy(bytes));
    if let Ok(fragment) = Fragment::from_bytes(bytes) {
        let mut theory = Theory::new();
        theory.set_fuel(FUEL);
        _ = fragment.replay(&mut theory, &mut Index::default(), |_| None);
    }
    // The input is a whole file, so that certificates serve as seeds. Its hash is made right.
    let records = bytes.get(12..bytes.len().saturating_sub(32)).unwrap_or_default();
    let checked = match check(&seal(records), &limits) {
        Ok(checked) => checked,
        Err(rejection) => return assert!(is_printable(&rejection.to_string())),
    };
    assert!(Printout::new(&checked).items.values().all(|item| is_printable(&item.text)));
    assert!(is_printable(&audit(&checked, "", Hash::from([0; 32]))));
    assert_eq!(diff(&checked, &checked), []);
    let findings: Vec<_> = checked.results.iter().map(|result| result.finding.clone()).collect();
    certificate(&checked.theory, &findings);
    let wanted = Lock::of(&checked);
    if let Ok(text) = lock(&[checked]) {
        assert_eq!(Lock::parse(&text), Ok(wanted));
    }
});

fn is_printable(text: &str) -> bool {
    text.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte))
}
