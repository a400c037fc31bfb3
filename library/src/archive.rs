//! Archives: certificates that also carry a library's text and its proofs one by one, so that
//! another project can import it with no search. Nothing in one is believed: the importer reads the
//! text as it would a file, and replays each proof as it would a stored one.

use certes_certs::record::{Attachment, Record};
use certes_certs::{Fault, Hash, Limits};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub const ARCHIVE_EXTENSION: &str = "certlib";

const MAIN: &str = "main";
const FILE: &str = "file:";
const PROOF: &str = "proof:";

/// What an archive has beside its certificate. Paths are relative, with `/` between their parts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contents {
    /// The file that an import of the archive reads.
    pub main: String,
    pub files: BTreeMap<String, Vec<u8>>,
    /// The bytes of fragments, by their keys in the store.
    pub proofs: BTreeMap<[u8; 32], Vec<u8>>,
}

impl Contents {
    pub fn attachments(self) -> Vec<Attachment> {
        let files = self.files.into_iter().map(|(path, text)| (format!("{FILE}{path}"), text));
        let proofs = self.proofs.into_iter();
        let proofs = proofs.map(|(key, proof)| (format!("{PROOF}{}", Hash::from(key)), proof));
        let all = [(MAIN.into(), self.main.into_bytes())].into_iter().chain(files).chain(proofs);
        all.map(|(name, content)| Attachment { name, content }).collect()
    }

    /// None for the attachments of a plain certificate.
    pub fn from_attachments(attachments: impl IntoIterator<Item = Attachment>) -> Option<Self> {
        let mut contents = Self::default();
        for Attachment { name, content } in attachments {
            if let Some(path) = name.strip_prefix(FILE) {
                contents.files.insert(path.into(), content);
            } else if let Some(key) = name.strip_prefix(PROOF) {
                contents.proofs.insert(Hash::from_hex(key).ok()?.into(), content);
            } else if name == MAIN {
                contents.main = String::from_utf8(content).ok()?;
            }
        }
        contents.files.contains_key(&contents.main).then_some(contents)
    }

    fn read(file: &[u8]) -> Result<Option<Self>, Fault> {
        let mut records = certes_certs::open(file, &Limits::default())?;
        let mut attachments = Vec::new();
        while !records.is_empty() {
            if let Record::Attachment(attachment) = Record::read(&mut records)? {
                attachments.push(attachment);
            }
        }
        Ok(Self::from_attachments(attachments))
    }

    /// A file that was found in another folder when the library was packed, as with `-I`, is sought
    /// here beside its importer. So the longest match of the last parts of the path decides.
    fn find(&self, wanted: &Path) -> Option<(&String, &Vec<u8>)> {
        let mut parts = Vec::new();
        for part in wanted.components() {
            match part {
                Component::Normal(name) => parts.push(name.to_str()?),
                Component::ParentDir => _ = parts.pop(),
                _ => {}
            }
        }
        let shared = |path: &str| {
            path.rsplit('/').zip(parts.iter().rev()).take_while(|(a, b)| a == *b).count()
        };
        let nearest = || self.files.iter().max_by_key(|(path, _)| shared(path));
        let exact = self.files.get_key_value(&parts.join("/"));
        exact.or_else(|| nearest().filter(|(path, _)| shared(path) > 0))
    }
}

/// The IML that stands for a library whose main file is at `path`. Its symbols are named after
/// that file, so the keys of its proofs hold wherever it lies and whatever the archive is called.
pub fn import_phrase(path: &Path) -> String {
    let escape = |&byte: &u8| match byte {
        b'/' | b'.' | b'_' | b'-' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    };
    let path: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    format!("[@@@import Packed, \"{path}\"]\ninclude Packed\n")
}

/// The file system as an importer sees it, in which an archive is both a file to import and a
/// folder of its library's files.
#[derive(Clone, Default)]
pub struct Archives {
    /// By canonical path.
    opened: BTreeMap<PathBuf, Arc<Contents>>,
}

impl Archives {
    /// As [`Path::canonicalize`].
    pub fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        match split(path) {
            Some((archive, inner)) if inner != Path::new("") => {
                let contents = self.open(archive)?;
                let (name, _) = contents.find(inner).ok_or(io::ErrorKind::NotFound)?;
                Ok(archive.canonicalize()?.join(name.trim_start_matches('/')))
            }
            _ => path.canonicalize(),
        }
    }

    /// As [`std::fs::read`], up to the size that a certificate may have.
    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let Some((archive, inner)) = split(path) else { return read_bounded(path) };
        let contents = self.open(archive)?;
        if inner == Path::new("") {
            let main = Path::new(archive.file_name().unwrap_or_default()).join(&contents.main);
            return Ok(import_phrase(&main).into_bytes());
        }
        Ok(contents.find(inner).ok_or(io::ErrorKind::NotFound)?.1.clone())
    }

    /// The bytes of a fragment, from any archive that has been read.
    pub fn proof(&self, key: Hash) -> Option<&[u8]> {
        self.opened
            .values()
            .find_map(|contents| contents.proofs.get(key.as_bytes()))
            .map(|it| &**it)
    }

    fn open(&mut self, archive: &Path) -> io::Result<Arc<Contents>> {
        let identity = archive.canonicalize()?;
        if let Some(contents) = self.opened.get(&identity) {
            return Ok(contents.clone());
        }
        let contents = Contents::read(&read_bounded(archive)?).map_err(io::Error::other)?;
        let is_inside = |main: &str| {
            Path::new(main).components().all(|part| matches!(part, Component::Normal(_)))
        };
        let contents = contents.filter(|contents| is_inside(&contents.main)).ok_or_else(|| {
            io::Error::other("it is a certificate but no archive; make one with `certes pack`")
        })?;
        Ok(self.opened.entry(identity).or_insert(Arc::new(contents)).clone())
    }
}

/// The archive that a path leads into, and the rest of the path.
fn split(path: &Path) -> Option<(&Path, &Path)> {
    let is_archive =
        |path: &&Path| path.extension().is_some_and(|it| it == ARCHIVE_EXTENSION) && path.is_file();
    let archive = path.ancestors().find(is_archive)?;
    Some((archive, path.strip_prefix(archive).ok()?))
}

/// A device may never end.
fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(Limits::default().bytes + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
