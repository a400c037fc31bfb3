//! Writing a certificate that the checker accepts at its default limits, or else saying which of
//! them to raise.

use crate::archive;
use certes_certs::record::{Attachment, Operator, Record};
use certes_certs::{Fault, Finding, Limits, MEMORY, check_within, open};
use certes_kernel::Theory;

/// The work that a file may take grows with its size, so a small file with long computations is
/// padded. Past this much, its reader had better be asked.
const MAX_PADDING: u64 = 8 << 20;
/// How far a caller's estimate of the work may fall short.
const ESTIMATE_MARGIN: u64 = 2;

/// More memory than a unit of work takes in any proof that has been measured.
const BYTES_PER_WORK: u64 = 8;

/// A certificate or an archive, as it is to be written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    pub bytes: Vec<u8>,
    /// What `certes-check` must be given to accept it, such as `--max-work 5000000000`.
    pub flags: Vec<String>,
}

impl Written {
    /// As [`archive`]. The file is checked only if `work`, an estimate of what that takes, or its
    /// size comes near a limit.
    pub fn new(
        theory: &Theory,
        findings: &[Finding],
        mut attachments: Vec<Attachment>,
        work: u64,
    ) -> Self {
        let (mut bytes, defaults) =
            (archive(theory, findings, attachments.clone()), Limits::default());
        let allowed = defaults.fuel(bytes.len()).min((MEMORY << 20) / BYTES_PER_WORK);
        if work.saturating_mul(ESTIMATE_MARGIN) <= allowed && is_modest(&bytes) {
            return Self { bytes, flags: Vec::new() };
        }
        let (needed, work, memory) = needs(&bytes);
        let padding =
            work.saturating_sub(defaults.fuel(bytes.len())).div_ceil(Limits::WORK_PER_BYTE);
        if (1..=MAX_PADDING).contains(&padding) {
            attachments
                .push(Attachment { name: "padding".into(), content: vec![0; padding as usize] });
            bytes = archive(theory, findings, attachments);
        }
        let limits = [
            ("--max-bytes", bytes.len() as u64, defaults.bytes),
            ("--max-depth", needed.depth, defaults.depth),
            ("--max-number-bits", needed.number_bits, defaults.number_bits),
            ("--max-memory", memory, MEMORY),
            ("--max-work", work, defaults.fuel(bytes.len())),
        ];
        let raised = limits.into_iter().filter(|(_, needed, default)| needed > default);
        Self { flags: raised.map(|(flag, needed, _)| format!("{flag} {needed}")).collect(), bytes }
    }

    /// For whoever writes it as `name`.
    pub fn warning(&self, name: &str) -> Option<String> {
        limits_warning(name, &self.flags)
    }
}

/// The warning for a file that the checker accepts only with these flags, if there are any.
pub fn limits_warning(name: &str, flags: &[String]) -> Option<String> {
    let advice = format!("check it with {}", flags.join(" "));
    (!flags.is_empty()).then(|| format!("{name} is past the checker's default limits: {advice}"))
}

/// Whether the file is too small for any limit but that on work to matter.
fn is_modest(file: &[u8]) -> bool {
    let limits = Limits::default();
    if 8 * file.len() as u64 <= limits.number_bits.min(limits.depth) {
        return true;
    }
    let Ok(mut records) = open(file, &limits) else { return false };
    let mut terms = 0;
    while let Ok(record) = Record::read(&mut records) {
        let Record::Term { operator, .. } = record else { continue };
        terms += 1;
        if let Operator::Number(number) = operator
            && 8 * (number.numerator.len() + number.denominator.len()) as u64 > limits.number_bits
        {
            return false;
        }
    }
    terms <= limits.depth
}

/// Limits under which the file is accepted, the work that it takes, and mebibytes that are enough.
fn needs(file: &[u8]) -> (Limits, u64, u64) {
    let mut limits = Limits { bytes: u64::MAX, work: Some(u64::MAX), ..Limits::default() };
    let mut memory = MEMORY;
    loop {
        let outcome = check_within(file, &limits, memory, false);
        let limit = match outcome.map_err(|rejection| rejection.fault) {
            Ok(checked) => return (limits, u64::MAX - checked.theory.fuel(), memory),
            Err(Fault::Limit("--max-depth")) => &mut limits.depth,
            Err(Fault::Limit("--max-number-bits")) => &mut limits.number_bits,
            Err(Fault::Limit("--max-memory")) => &mut memory,
            // No flag would help, and the checker will say why.
            Err(_) => return (limits, 0, 0),
        };
        *limit = limit.saturating_mul(4);
    }
}
