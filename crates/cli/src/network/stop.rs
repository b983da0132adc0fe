//! A clean stop on SIGTERM.
//!
//! Until Map arrives a union has changed nothing, and Reduce may take minutes, so the server stops
//! at once. From then on it first stores the union and acknowledges it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::output::Lock;

/// Holds the lock on `--out` until the server ends, by a signal or otherwise.
pub(crate) struct Stop(Arc<Mutex<State>>);

struct State {
    lock: Option<Lock>,
    /// Under `--once` the exit status 0 means that there was a union.
    owes_union: bool,
}

/// While it lives, a signal waits.
pub(crate) struct Deferred<'a>(MutexGuard<'a, State>);

fn enter(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Stop {
    /// Starts to watch for the signal, where there are signals.
    pub(crate) fn on_sigterm(lock: Lock, once: bool) -> anyhow::Result<Self> {
        let state = Arc::new(Mutex::new(State { lock: Some(lock), owes_union: once }));
        #[cfg(unix)]
        anyhow::Context::context(watch(state.clone()), "cannot watch for SIGTERM")?;
        Ok(Self(state))
    }

    /// Puts off a stop.
    pub(crate) fn defer(&self) -> Deferred<'_> {
        Deferred(enter(&self.0))
    }
}

impl Drop for Stop {
    fn drop(&mut self) {
        enter(&self.0).lock = None;
    }
}

impl Deferred<'_> {
    /// Records the union that `--once` asked for.
    pub(crate) fn mark_done(&mut self) {
        self.0.owes_union = false;
    }
}

#[cfg(unix)]
fn watch(state: Arc<Mutex<State>>) -> std::io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM])?;
    let wait = move || {
        signals.forever().next();
        let mut state = enter(&state);
        super::log::event("stopped: SIGTERM");
        state.lock = None;
        std::process::exit(state.owes_union.into())
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}
