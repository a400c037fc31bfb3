//! The store on disk: one file for each key, written whole or not at all, and read with its
//! checksum. It needs no lock, as any complete entry for a key is as good as any other.

use certes_certs::Hash;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const EXTENSION: &str = "proof";
const MAX_LINKS: usize = 40;
const TEMPORARY_PREFIX: &str = ".certes-partial-";
/// No write takes this long, so an older temporary file was left by a run that died.
const ABANDONED: Duration = Duration::from_secs(60 * 60);
/// How exactly the last use of an entry is recorded.
const USE_GRAIN: Duration = Duration::from_secs(60 * 60);

#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the stored proof {0:?} is damaged")]
    Damaged(PathBuf),
    #[error("cannot use {path:?}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pruned {
    pub removed: usize,
    pub removed_bytes: u64,
    pub kept: usize,
    pub kept_bytes: u64,
}

impl Store {
    /// The folder is made at the first write.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// A damaged entry is an error until [`Store::put`] replaces it.
    pub fn get(&self, key: Hash) -> Result<Option<Vec<u8>>, StoreError> {
        let path = self.path(key);
        let Some(mut file) = present(File::open(&path), &path)? else { return Ok(None) };
        let mut content = Vec::new();
        file.read_to_end(&mut content).map_err(at(&path))?;
        let checksum = content.split_off(content.len().saturating_sub(blake3::OUT_LEN));
        if blake3::keyed_hash(key.as_bytes(), &content) != checksum[..] {
            return Err(StoreError::Damaged(path));
        }
        if file.metadata().is_ok_and(|metadata| age(&metadata) > USE_GRAIN) {
            // A store that cannot be written to is still good to read.
            let _ = file.set_modified(SystemTime::now());
        }
        Ok(Some(content))
    }

    pub fn put(&self, key: Hash, content: &[u8]) -> Result<(), StoreError> {
        let (path, checksum) = (self.path(key), blake3::keyed_hash(key.as_bytes(), content));
        replace(&path, &[content, checksum.as_bytes()]).map_err(at(&path))
    }

    /// Removes the entries unused for `max_age`, then the least recently used of the rest until
    /// they fit in `max_bytes`. Files that are not the store's own are left alone.
    pub fn prune(&self, max_age: Duration, max_bytes: u64) -> Result<Pruned, StoreError> {
        let mut entries = Vec::new();
        for path in self.files()? {
            let Some(metadata) = present(fs::symlink_metadata(&path), &path)? else { continue };
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with(TEMPORARY_PREFIX) && age(&metadata) > ABANDONED {
                present(fs::remove_file(&path), &path)?;
            } else if metadata.is_file() && self.is_entry(&path) {
                entries.push((age(&metadata), metadata.len(), path));
            }
        }
        entries.sort();
        let mut pruned = Pruned::default();
        for (age, bytes, path) in entries {
            if pruned.removed == 0 && age < max_age && pruned.kept_bytes + bytes <= max_bytes {
                pruned.kept += 1;
                pruned.kept_bytes += bytes;
            } else {
                present(fs::remove_file(&path), &path)?;
                pruned.removed += 1;
                pruned.removed_bytes += bytes;
            }
        }
        Ok(pruned)
    }

    fn path(&self, key: Hash) -> PathBuf {
        self.folder.join(key.to_hex().as_str()).with_extension(EXTENSION)
    }

    fn is_entry(&self, path: &Path) -> bool {
        let key = Hash::from_hex(path.file_stem().unwrap_or_default().as_encoded_bytes());
        key.is_ok_and(|key| self.path(key) == path)
    }

    fn files(&self) -> Result<Vec<PathBuf>, StoreError> {
        let listing = present(fs::read_dir(&self.folder), &self.folder)?.into_iter().flatten();
        listing.map(|entry| entry.map(|entry| entry.path()).map_err(at(&self.folder))).collect()
    }
}

/// Makes the file's folder if need be. Whatever happens, the path then holds either its old
/// content or all of the new. A symbolic link stays one, and a file keeps its permissions.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    // A link such as /dev/stdout may end in no path at all.
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    replace(&if is_special { path.into() } else { destination(path)? }, &[content])
}

fn replace(path: &Path, parts: &[&[u8]]) -> io::Result<()> {
    // Renaming would put a file in the place of a device or a pipe.
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, parts.concat());
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened by hand to get the user's usual permissions; a temporary file's own are private.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut file = tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder, create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    parts.iter().try_for_each(|part| file.as_file_mut().write_all(part))?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.set_file_name(target);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

fn age(metadata: &fs::Metadata) -> Duration {
    metadata.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

/// Another run may remove a file at any moment.
fn present<T>(result: io::Result<T>, path: &Path) -> Result<Option<T>, StoreError> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        _ => result.map(Some).map_err(at(path)),
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> StoreError {
    |cause| StoreError::Io { path: path.into(), cause }
}
