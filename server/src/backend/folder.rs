//! The backend of one machine. Its folder holds `queue/ID` for each accepted goal, `store/` for
//! results and certificates, and `workspaces/NAME/POSITION` for entries.

use super::{Backend, BackendError, Depth, Enqueued, Lease, RETENTION, Result, Signals, Topic};
use crate::log;
use crate::protocol::{GoalId, WorkspaceName};
use async_trait::async_trait;
use certes_certs::Hash;
use certes_library::{Store, StoreError, write_atomically};
use rustc_hash::FxHashMap;
use rustix::fs::{FlockOperation, flock};
use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::sync::Notify;
use tokio::task::block_in_place;

const MAX_STORE_BYTES: u64 = 4 << 30;
const PRUNE_INTERVAL: Duration = Duration::from_secs(60 * 60);

pub(crate) struct Folder {
    queue: Arc<Queue>,
    store: Store,
    /// Held while an entry is written.
    workspaces: Mutex<PathBuf>,
    signals: Signals,
    /// Keeps a second server out for as long as this process lives.
    _lock: File,
}

struct Queue {
    folder: PathBuf,
    capacity: usize,
    state: Mutex<State>,
    arrival: Notify,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<GoalId>,
    /// Waiting or running. A goal that is cancelled and sent again has a new ticket.
    tickets: FxHashMap<GoalId, u64>,
    issued: u64,
}

impl State {
    fn add(&mut self, id: GoalId) {
        self.issued += 1;
        self.tickets.insert(id, self.issued);
        self.waiting.push_back(id);
    }
}

impl Folder {
    /// Takes up the goals that an earlier server left unanswered.
    pub fn open(root: &Path, capacity: usize) -> Result<Self> {
        let folder = root.join("queue");
        fs::create_dir_all(&folder).map_err(at(&folder))?;
        let lock = File::create(root.join("lock")).map_err(at(root))?;
        flock(&lock, FlockOperation::NonBlockingLockExclusive).map_err(|_| {
            BackendError(format!("another server is using {root:?}; give this one its own --data"))
        })?;
        let mut left = Vec::new();
        for file in fs::read_dir(&folder).map_err(at(&folder))?.flatten() {
            let accepted = file.metadata().and_then(|metadata| metadata.modified()).ok();
            let id = file.file_name().to_string_lossy().parse::<GoalId>();
            left.extend(id.map(|id| (accepted, id)));
        }
        left.sort_by_key(|&(accepted, _)| accepted);
        let mut state = State::default();
        left.into_iter().for_each(|(_, id)| state.add(id));
        let queue =
            Arc::new(Queue { folder, capacity, state: state.into(), arrival: Notify::new() });
        let (store, workspaces) = (Store::new(root.join("store")), root.join("workspaces").into());
        tokio::spawn(prune(store.clone()));
        Ok(Self { queue, store, workspaces, signals: Signals::default(), _lock: lock })
    }

    /// An empty entry marks one that was removed, and a damaged one is as good as none.
    fn get(&self, key: Hash) -> Result<Option<Vec<u8>>> {
        match block_in_place(|| self.store.get(key)) {
            Ok(content) => Ok(content.filter(|content| !content.is_empty())),
            Err(StoreError::Damaged(_)) => Ok(None),
            Err(error) => Err(BackendError(error.to_string())),
        }
    }

    fn put(&self, key: Hash, content: &[u8]) -> Result<()> {
        block_in_place(|| self.store.put(key, content)).map_err(|it| BackendError(it.to_string()))
    }
}

async fn prune(store: Store) {
    loop {
        if let Err(error) = block_in_place(|| store.prune(RETENTION, MAX_STORE_BYTES)) {
            log(format_args!("cannot remove old results: {error}"));
        }
        tokio::time::sleep(PRUNE_INTERVAL).await;
    }
}

impl Queue {
    fn path(&self, id: GoalId) -> PathBuf {
        self.folder.join(id.to_string())
    }

    fn remove(&self, state: &mut State, id: GoalId) -> Result<bool> {
        state.waiting.retain(|&other| other != id);
        let was_queued = state.tickets.remove(&id).is_some();
        present(fs::remove_file(self.path(id)), &self.folder).map(|_| was_queued)
    }
}

#[async_trait]
impl Backend for Folder {
    async fn enqueue(&self, id: GoalId, problem: &[u8]) -> Result<Enqueued> {
        block_in_place(|| {
            let mut state = lock(&self.queue.state);
            if state.tickets.contains_key(&id) {
                return Ok(Enqueued::Joined);
            } else if state.tickets.len() >= self.queue.capacity {
                return Ok(Enqueued::Full);
            }
            write_atomically(&self.queue.path(id), problem).map_err(at(&self.queue.folder))?;
            state.add(id);
            self.queue.arrival.notify_one();
            Ok(Enqueued::New)
        })
    }

    async fn is_queued(&self, id: GoalId) -> Result<bool> {
        Ok(lock(&self.queue.state).tickets.contains_key(&id))
    }

    async fn dequeue(&self, id: GoalId) -> Result<bool> {
        block_in_place(|| self.queue.remove(&mut lock(&self.queue.state), id))
    }

    async fn take(&self) -> Result<Option<Box<dyn Lease>>> {
        let mut arrival = std::pin::pin!(self.queue.arrival.notified());
        arrival.as_mut().enable();
        let next = {
            let mut state = lock(&self.queue.state);
            state.waiting.pop_front().map(|id| (id, state.tickets[&id]))
        };
        let Some((id, ticket)) = next else {
            arrival.await;
            return Ok(None);
        };
        Ok(Some(Box::new(Ticket { queue: self.queue.clone(), id, ticket })))
    }

    async fn depth(&self) -> Result<Depth> {
        let state = lock(&self.queue.state);
        let waiting = state.waiting.len() as u64;
        Ok(Depth { waiting, running: state.tickets.len() as u64 - waiting })
    }

    async fn result(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get(result_key(key))
    }

    async fn put_result(&self, key: &str, result: &[u8]) -> Result<()> {
        self.put(result_key(key), result)
    }

    async fn remove_result(&self, key: &str) -> Result<()> {
        self.put(result_key(key), &[])
    }

    async fn object(&self, hash: Hash) -> Result<Option<Vec<u8>>> {
        Ok(self.get(hash)?.filter(|content| blake3::hash(content) == hash))
    }

    async fn put_object(&self, content: &[u8]) -> Result<Hash> {
        let hash = blake3::hash(content);
        self.put(hash, content).map(|()| hash)
    }

    async fn entry(&self, workspace: &WorkspaceName, position: u64) -> Result<Option<Vec<u8>>> {
        block_in_place(|| {
            let path = lock(&self.workspaces).join(format!("{workspace}/{position}"));
            present(fs::read(&path), &path)
        })
    }

    async fn create_entry(
        &self,
        workspace: &WorkspaceName,
        position: u64,
        entry: &[u8],
    ) -> Result<bool> {
        block_in_place(|| {
            let workspaces = lock(&self.workspaces);
            let folder = workspaces.join(workspace.to_string());
            create_durably(&folder, &position.to_string(), entry).map_err(at(&folder))
        })
    }

    fn signals(&self) -> &Signals {
        &self.signals
    }

    async fn announce(&self, topic: Topic) {
        self.signals.raise(&topic);
    }

    fn is_healthy(&self) -> bool {
        self.queue.folder.is_dir()
    }
}

/// A proof can be found again, but what people typed cannot, so this waits for the disk.
fn create_durably(folder: &Path, name: &str, content: &[u8]) -> io::Result<bool> {
    let (partial, path) = (folder.join("partial"), folder.join(name));
    if path.try_exists()? {
        return Ok(false);
    }
    fs::create_dir_all(folder)?;
    let mut file = File::create(&partial)?;
    file.write_all(content)?;
    file.sync_all()?;
    fs::rename(partial, path)?;
    File::open(folder)?.sync_all().map(|()| true)
}

/// These workers die only with the server, so the lease needs no clock.
struct Ticket {
    queue: Arc<Queue>,
    id: GoalId,
    ticket: u64,
}

impl Ticket {
    fn is_valid(&self, state: &State) -> bool {
        state.tickets.get(&self.id) == Some(&self.ticket)
    }
}

#[async_trait]
impl Lease for Ticket {
    fn id(&self) -> GoalId {
        self.id
    }

    fn deliveries(&self) -> u64 {
        1
    }

    async fn problem(&self) -> Result<Option<Vec<u8>>> {
        block_in_place(|| present(fs::read(self.queue.path(self.id)), &self.queue.folder))
    }

    async fn renew(&self) {}

    async fn is_revoked(&self) -> bool {
        !self.is_valid(&lock(&self.queue.state))
    }

    async fn finish(&self) -> Result<()> {
        let mut state = lock(&self.queue.state);
        if self.is_valid(&state) {
            self.queue.remove(&mut state, self.id)?;
        }
        Ok(())
    }
}

fn result_key(key: &str) -> Hash {
    blake3::derive_key("certes server result", key.as_bytes()).into()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn present<T>(result: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        _ => result.map(Some).map_err(at(path)),
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> BackendError {
    move |cause| BackendError(format!("cannot use {path:?}: {cause}"))
}
