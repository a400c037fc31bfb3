//! What others add to a workspace. It gathers under the cell that was run last, as it lands.

use crate::shell::Out;
use crate::wire::{Request, identifier};
use certes_driver::render::Format;
use certes_driver::workspace::Workspace;
use serde_json::{Value, json};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub struct Feed(Arc<Mutex<Display>>);

struct Display {
    out: Out,
    cell: Request,
    id: String,
    text: String,
}

impl Feed {
    pub fn start(workspace: &Workspace, out: &Out, cell: &Request) -> Self {
        let display = Arc::new(Mutex::new(Display::open(out, cell)));
        // The kernel ends when the shell's last sender goes, so the follower must not keep one.
        let shown = Arc::downgrade(&display);
        workspace.follow(move |update| {
            if let Some(display) = shown.upgrade() {
                lock(&display).add(&update.render(Format::default()));
            }
        });
        Self(display)
    }

    pub fn move_under(&self, cell: &Request) {
        let mut display = lock(&self.0);
        *display = Display::open(&display.out, cell);
    }
}

impl Display {
    fn open(out: &Out, cell: &Request) -> Self {
        let (out, cell) = (out.clone(), cell.clone());
        let display = Self { out, cell, id: identifier(), text: String::new() };
        display.send("display_data", json!({}));
        display
    }

    fn add(&mut self, text: &str) {
        self.text += text;
        self.send("update_display_data", json!({ "text/plain": self.text.trim_end() }));
    }

    fn send(&self, kind: &str, data: Value) {
        let content =
            json!({ "data": data, "metadata": {}, "transient": { "display_id": self.id } });
        self.out.broadcast(kind, &self.cell, content);
    }
}

fn lock(display: &Mutex<Display>) -> MutexGuard<'_, Display> {
    display.lock().unwrap_or_else(PoisonError::into_inner)
}
