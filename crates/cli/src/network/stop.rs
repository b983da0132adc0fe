//! A clean stop on SIGTERM or SIGHUP.
//!
//! Until Map arrives a union has changed nothing, and Reduce may take minutes, so the server stops
//! at once. From then on it first stores the union and acknowledges it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::output::Output;

/// Ends the process on a signal, at a moment when that loses nothing.
pub(crate) struct Stop(Arc<Mutex<State>>);

struct State {
    /// They are unlocked before the process ends.
    outputs: Vec<Output>,
    /// Under `--once` the exit status 0 means that there was a union.
    owes_union: bool,
}

/// While it lives, a signal waits.
pub(crate) struct Deferred<'a>(MutexGuard<'a, State>);

fn enter(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Stop {
    /// Starts to watch for the signals, where there are signals.
    pub(crate) fn on_signals(outputs: Vec<Output>, once: bool) -> anyhow::Result<Self> {
        let state = Arc::new(Mutex::new(State { outputs, owes_union: once }));
        #[cfg(unix)]
        anyhow::Context::context(watch(state.clone()), "cannot watch for signals")?;
        Ok(Self(state))
    }

    /// Puts off a stop.
    pub(crate) fn defer(&self) -> Deferred<'_> {
        Deferred(enter(&self.0))
    }
}

impl Drop for Stop {
    fn drop(&mut self) {
        enter(&self.0).outputs.clear();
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
    use signal_hook::consts::{SIGHUP, SIGTERM};
    let hangup = (!may_be_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM].into_iter().chain(hangup))?;
    let wait = move || {
        let name = signals.forever().next().and_then(signal_hook::low_level::signal_name);
        let state = enter(&state);
        super::log::event(format_args!("stopped: {}", name.unwrap_or("a signal")));
        state.outputs.iter().for_each(Output::unlock);
        std::process::exit(state.owes_union.into())
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

/// `nohup` starts a process with SIGHUP ignored, which watching for it would undo. Only Linux tells.
#[cfg(unix)]
fn may_be_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}
