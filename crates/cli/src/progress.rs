//! Progress on standard error. Nothing is drawn unless that is a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use upsu::Session;
use upsu::scheme::{Fhe, Lhe};

const REDRAW: Duration = Duration::from_millis(100);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are fixed").progress_chars("=> ")
}

/// A bar over `count` things, which is erased on drop.
pub(crate) fn counter(count: usize) -> ProgressBar {
    let bar = ProgressBar::new(count as u64).with_finish(ProgressFinish::AndClear);
    bar.set_style(style("{elapsed_precise} [{bar:20}] {pos}/{len} {wide_msg}"));
    bar.enable_steady_tick(REDRAW);
    bar
}

/// Runs `work`, which names its steps in the bar's message, and shows how far Reduce has come.
pub(crate) fn watch<F: Fhe, L: Lhe, T>(
    session: &Session<F, L>,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let bar = &ProgressBar::new(100).with_finish(ProgressFinish::AndClear);
    if bar.is_hidden() {
        return work(bar);
    }
    let spinning = style("{spinner} {elapsed_precise} {msg}");
    let filling = style("{spinner} {elapsed_precise} {msg} [{bar:30}] {pos}%");
    bar.set_style(spinning.clone());
    thread::scope(|scope| {
        // Dropped when `work` returns or unwinds, which wakes the other thread.
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let share = session.reduce_progress();
                bar.set_style(if share.is_some() { &filling } else { &spinning }.clone());
                bar.set_position((100.0 * share.unwrap_or(0.0).min(1.0)) as u64);
                bar.tick();
            }
        });
        work(bar)
    })
}
