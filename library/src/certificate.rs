//! Writes self-contained certificates, trimmed to what their results need.

use crate::writer::Writer;
use certes_certs::describe::Numbering;
use certes_certs::record::{Attachment, Record};
use certes_certs::{Finding, MAGIC, VERSION};
use certes_kernel::Theory;

/// The bytes depend on the findings and their proofs, and not on the numbers of any handles.
pub fn certificate(theory: &Theory, findings: &[Finding]) -> Vec<u8> {
    archive(theory, findings, Vec::new())
}

/// A certificate that carries other files.
pub fn archive(theory: &Theory, findings: &[Finding], attachments: Vec<Attachment>) -> Vec<u8> {
    let mut writer = Writer::new(theory);
    for Finding { name, verdict, claim, values, theorem } in findings {
        let result = writer.complete(|writer| Record::Result {
            name: name.clone(),
            verdict: *verdict,
            claim: writer.term(*claim),
            values: writer.substitution(values),
            step: writer.theorem(*theorem),
        });
        result.write(&mut writer.bytes);
    }
    let rest = attachments.into_iter().map(Record::Attachment).chain([Record::End]);
    rest.for_each(|record| record.write(&mut writer.bytes));
    seal(&writer.bytes)
}

/// Puts the header before encoded records, and the hash after them.
pub fn seal(records: &[u8]) -> Vec<u8> {
    let mut file = Vec::with_capacity(records.len() + 64);
    for part in [MAGIC, &VERSION.to_le_bytes()[..], records] {
        file.extend_from_slice(part);
    }
    let hash = blake3::hash(&file);
    file.extend_from_slice(hash.as_bytes());
    file
}
