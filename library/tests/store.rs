//! The store loses nothing and believes nothing.

use certes_library::{Store, StoreError, write_atomically};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use tempfile::TempDir;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

fn key(name: &str) -> blake3::Hash {
    blake3::hash(name.as_bytes())
}

fn entry(folder: &TempDir, name: &str) -> PathBuf {
    folder.path().join(format!("{}.proof", key(name)))
}

fn age(path: &Path, days: u32) {
    File::open(path).unwrap().set_modified(SystemTime::now() - DAY * days).unwrap();
}

#[test]
fn a_damaged_or_misplaced_entry_is_reported_and_rebuilt() {
    let folder = TempDir::new().unwrap();
    let store = Store::new(folder.path());
    assert_eq!(store.get(key("a")).unwrap(), None);
    store.put(key("a"), b"proof of a").unwrap();
    store.put(key("b"), b"proof of b").unwrap();
    let [good, other] = ["a", "b"].map(|name| fs::read(entry(&folder, name)).unwrap());
    for damaged in [&[][..], &good[..good.len() - 1], &good[1..], &other] {
        fs::write(entry(&folder, "a"), damaged).unwrap();
        assert!(matches!(store.get(key("a")), Err(StoreError::Damaged(_))));
        store.put(key("a"), b"proof of a").unwrap();
        assert_eq!(store.get(key("a")).unwrap().unwrap(), b"proof of a");
    }
}

#[test]
fn runs_at_once_see_only_whole_entries() {
    let folder = TempDir::new().unwrap();
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let store = Store::new(folder.path().join("store"));
            scope.spawn(move || {
                for _ in 0..50 {
                    store.put(key("a"), &[writer; 50_000]).unwrap();
                    let content = store.get(key("a")).unwrap().unwrap();
                    assert_eq!(content, [content[0]; 50_000]);
                }
            });
        }
    });
    assert_eq!(fs::read_dir(folder.path().join("store")).unwrap().count(), 1);
}

#[test]
fn a_write_that_fails_is_an_error_and_leaves_nothing() {
    let folder = TempDir::new().unwrap();
    write_atomically(&folder.path().join("file"), b"old").unwrap();
    let blocked = Store::new(folder.path().join("file")).put(key("a"), b"new");
    assert!(matches!(blocked, Err(StoreError::Io { .. })));
    assert_eq!(fs::read(folder.path().join("file")).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn pruning_goes_by_last_use_then_size_and_spares_other_files() {
    let folder = TempDir::new().unwrap();
    let store = Store::new(folder.path());
    for (name, days) in [("stale", 40), ("used", 50), ("old", 20), ("recent", 2)] {
        store.put(key(name), &[0; 68]).unwrap();
        age(&entry(&folder, name), days);
    }
    let others = ["notes.proof", ".certes-partial-killed", ".certes-partial-live"];
    let others = others.map(|name| folder.path().join(name));
    others.iter().for_each(|path| fs::write(path, "").unwrap());
    others[..2].iter().for_each(|path| age(path, 90));
    store.get(key("used")).unwrap();
    let kept = || ["stale", "used", "old", "recent"].map(|name| entry(&folder, name).exists());
    assert_eq!(store.prune(DAY * 30, u64::MAX).unwrap().removed, 1);
    assert_eq!(kept(), [false, true, true, true]);
    assert_eq!(store.prune(DAY * 30, 250).unwrap().kept_bytes, 200);
    assert_eq!(kept(), [false, true, false, true]);
    assert_eq!(others.map(|path| path.exists()), [true, false, true]);
}
