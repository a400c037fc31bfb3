//! A thread that shows how far a decomposition is, and that passes on Ctrl-C.

use certes_base::escape;
use certes_driver::Control;
use certes_driver::regions::Progress;
use console::Term;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(50);
/// How long a terminal, and a log, go without a line.
const TERMINAL_PERIOD: Duration = Duration::from_millis(300);
const LOG_PERIOD: Duration = Duration::from_secs(3);

#[derive(Clone, Default)]
pub struct Meter(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// The request under way, and when its line was last shown, or else when it began.
    current: Option<(String, Instant)>,
    progress: Option<Progress>,
    is_on_screen: bool,
}

impl Meter {
    pub fn start(control: &Control) -> anyhow::Result<Self> {
        let (meter, stop, control) =
            (Self::default(), crate::prove::on_interrupt()?, control.clone());
        let shared = meter.clone();
        std::thread::spawn(move || {
            while !stop.load(Relaxed) {
                std::thread::sleep(TICK);
                shared.show();
            }
            control.interrupt();
        });
        Ok(meter)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, name: &str) {
        *self.state() = State { current: Some((escape(name), Instant::now())), ..State::default() };
    }

    pub fn advance(&self, progress: Progress) {
        self.state().progress = Some(progress);
    }

    pub fn clear(&self) {
        let mut state = self.state();
        if std::mem::take(&mut *state).is_on_screen {
            let _ = Term::stderr().clear_line();
        }
    }

    fn show(&self) {
        let (mut state, screen) = (self.state(), Term::stderr());
        let State { current: Some((name, shown)), progress, is_on_screen } = &mut *state else {
            return;
        };
        if shown.elapsed() < if screen.is_term() { TERMINAL_PERIOD } else { LOG_PERIOD } {
            return;
        }
        let line = format!("{name}: {}", progress.map_or("splitting".into(), |it| it.to_string()));
        (*shown, *is_on_screen) = (Instant::now(), screen.is_term());
        let _ = match screen.is_term() {
            true => screen.clear_line().and_then(|()| screen.write_str(&line)),
            false => screen.write_line(&line),
        };
    }
}
