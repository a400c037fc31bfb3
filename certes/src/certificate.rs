//! Certificates that the kernel has checked, and locks on what they say.

use crate::{Error, Remark, Verdict, on_deep_stack};
use certes_base::escape;
use certes_certs::{Checked, Hash};
use certes_checker::quote;
use certes_library::Contents;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// What a hostile file may cost. The defaults are those of `certes-check`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    pub bytes: u64,
    /// Of a term.
    pub depth: u64,
    pub number_bits: u64,
    /// Without a figure, it grows with the size of the file.
    pub work: Option<u64>,
    /// In mebibytes.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let certes_certs::Limits { bytes, depth, number_bits, work } = Default::default();
        Self { bytes, depth, number_bits, work, memory: certes_certs::MEMORY }
    }
}

/// A certificate or an archive in which every step has been checked. Its results may still rest on
/// assumptions, and only [`Prover::check`](crate::Prover::check) shows what source they are about.
pub struct Certificate {
    pub(crate) checked: Checked,
    pub(crate) origin: Origin,
    hash: Hash,
}

pub(crate) enum Origin {
    File(PathBuf),
    /// The bytes are kept only for an archive, whose text is read from them.
    Memory(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CertifiedResult {
    pub name: String,
    pub verdict: Verdict,
    /// The hash of the claim and of every type and definition beneath it, in hexadecimal.
    pub statement: String,
    pub assumes: Vec<String>,
    pub remarks: Vec<Remark>,
}

impl Certificate {
    /// ```
    /// use certes::{Certificate, Limits, Prover, Source};
    ///
    /// let mut bytes = Prover::default().prove(&Source::iml("theorem t x = x + 1 > x"))?.certificate;
    /// assert_eq!(Certificate::from_bytes(&bytes, Limits::default())?.results()[0].name, "t");
    ///
    /// bytes[20] ^= 1;
    /// assert!(Certificate::from_bytes(&bytes, Limits::default()).is_err());
    /// # Ok::<(), certes::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], limits: Limits) -> Result<Self, Error> {
        let mut certificate = Self::new(bytes, Origin::Memory(Vec::new()), limits)?;
        if certificate.is_archive() {
            certificate.origin = Origin::Memory(bytes.into());
        }
        Ok(certificate)
    }

    pub fn open(path: impl AsRef<Path>, limits: Limits) -> Result<Self, Error> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        // One byte more than the limit is enough for the file to be refused.
        File::open(path)
            .and_then(|file| {
                file.take(limits.bytes.saturating_add(1).max(64)).read_to_end(&mut bytes)
            })
            .map_err(|error| Error::Unreadable { path: path.into(), reason: error.to_string() })?;
        Self::new(&bytes, Origin::File(path.into()), limits)
    }

    fn new(
        file: &[u8],
        origin: Origin,
        Limits { bytes, depth, number_bits, work, memory }: Limits,
    ) -> Result<Self, Error> {
        on_deep_stack(|| {
            let limits = certes_certs::Limits { bytes, depth, number_bits, work };
            match certes_certs::check_within(file, &limits, memory, true) {
                Ok(checked) => Ok(Self { checked, origin, hash: blake3::hash(file) }),
                Err(rejection) => {
                    Err(Error::Rejected { name: origin.name(), reason: rejection.to_string() })
                }
            }
        })
    }

    /// Whether it carries the text of a library.
    pub fn is_archive(&self) -> bool {
        Contents::from_attachments(self.checked.attachments.clone()).is_some()
    }

    pub fn results(&self) -> Vec<CertifiedResult> {
        let Checked { theory, results, .. } = &self.checked;
        let results = results.iter().map(|result| CertifiedResult {
            name: result.finding.name.clone(),
            verdict: Verdict::of(result.finding.verdict),
            statement: result.statement.hash.to_string(),
            assumes: theory
                .assumptions(result.finding.theorem)
                .iter()
                .map(|&it| theory.axiom(it).name.clone())
                .collect(),
            remarks: Vec::new(),
        });
        let mut results: Vec<_> = results.collect();
        for (position, remark) in certes_library::remarks(&self.checked) {
            results[position].remarks.push(remark);
        }
        results
    }

    /// A line for each result that is about a definition which its source replaces.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(position, remark): (usize, Remark)| {
            let Remark::Replaced { name, .. } = remark else { return None };
            let (result, name) =
                (quote(&self.checked.results[position].finding.name), quote(&name));
            Some(format!(
                "in {}, {result:.200} is about an earlier {name:.200}, which the source replaces",
                self.origin.name()
            ))
        };
        certes_library::remarks(&self.checked).into_iter().filter_map(warning).collect()
    }

    /// For the command line: the checker's view of it, and the hash of its bytes.
    #[doc(hidden)]
    pub fn checked(&self) -> (&Checked, Hash) {
        (&self.checked, self.hash)
    }
}

impl Origin {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => escape(&path.to_string_lossy()),
            Self::Memory(_) => "the certificate".into(),
        }
    }
}

/// The text of a lock, for `certes-check --expect`. It approves each result as it stands, with its
/// assumptions.
///
/// ```
/// use certes::{Certificate, Limits, Prover, Source};
///
/// let report = Prover::default().prove(&Source::iml("theorem t x = x + 1 > x"))?;
/// let lock = certes::lock(vec![Certificate::from_bytes(&report.certificate, Limits::default())?])?;
/// assert!(lock.contains("# proved t (x : int) ="));
/// # Ok::<(), certes::Error>(())
/// ```
pub fn lock(certificates: Vec<Certificate>) -> Result<String, Error> {
    if certificates.iter().all(|certificate| certificate.checked.results.is_empty()) {
        return Err(Error::Unsuitable(
            "there is no result to lock, and an empty lock approves nothing".into(),
        ));
    }
    let checked: Vec<_> = certificates.into_iter().map(|certificate| certificate.checked).collect();
    on_deep_stack(move || {
        certes_library::lock(&checked).map_err(|error| Error::Unsuitable(error.to_string()))
    })
}
