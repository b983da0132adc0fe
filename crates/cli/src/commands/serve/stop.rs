//! A clean stop on SIGTERM, and on SIGHUP unless that asks for the list to be read again.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Weak};

use upsu_net::Gate;
use upsu_sets::output::Output;

/// Ends the process on a signal, at a moment when that loses nothing.
pub(super) struct Stop(Arc<State>);

struct State {
    /// They are unlocked before the process ends.
    outputs: Vec<Output>,
    /// Under `--once` the exit status 0 means that there was a union.
    owes_union: AtomicBool,
}

impl Stop {
    /// Starts to watch for the signals, where there are signals. If there is a channel for a `hangup`, SIGHUP
    /// goes there and stops nothing.
    pub(super) fn on_signals(
        gate: Gate,
        outputs: Vec<Output>,
        once: bool,
        hangup: Option<SyncSender<()>>,
    ) -> anyhow::Result<Self> {
        let state = Arc::new(State { outputs, owes_union: once.into() });
        anyhow::Context::context(
            watch(gate, Arc::downgrade(&state), hangup),
            "cannot watch for signals",
        )?;
        Ok(Self(state))
    }

    /// Records the union that `--once` asked for.
    pub(super) fn mark_done(&self) {
        self.0.owes_union.store(false, SeqCst);
    }
}

#[cfg(unix)]
fn watch(gate: Gate, state: Weak<State>, hangup: Option<SyncSender<()>>) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};
    let watched = (hangup.is_some() || !may_be_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM].into_iter().chain(watched))?;
    let wait = move || {
        let stops = |&signal: &i32| match &hangup {
            Some(hangup) if signal == SIGHUP => {
                let _ = hangup.try_send(());
                false
            }
            _ => true,
        };
        let name = signals.forever().find(stops).and_then(signal_hook::low_level::signal_name);
        let _no_union_from_now_on = gate.close();
        // Without a state the command is ending by itself.
        if let Some(state) = state.upgrade() {
            super::log::event(format_args!("stopped: {}", name.unwrap_or("a signal")));
            state.outputs.iter().for_each(Output::unlock);
            std::process::exit(state.owes_union.load(SeqCst).into())
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[cfg(not(unix))]
fn watch(_: Gate, _: Weak<State>, _: Option<SyncSender<()>>) -> std::io::Result<()> {
    Ok(())
}

/// `nohup` starts a process with SIGHUP ignored, which watching for it would undo. Only Linux tells.
#[cfg(unix)]
fn may_be_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}
