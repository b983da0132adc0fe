//! Progress on standard error. Nothing is drawn unless that is a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use upsu::scheme::{AnyLhe, Bgv};
use upsu::{Session, Step};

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

/// A line that names the step under way, and shows how far Reduce has come.
#[derive(Default)]
pub(crate) struct Progress(Mutex<Option<Line>>);

struct Line {
    bar: ProgressBar,
    /// Dropping it ends the thread that redraws the bar.
    _redrawing: mpsc::Sender<()>,
}

impl Progress {
    pub(crate) fn begin(&self, step: Step, session: &Session<Bgv, AnyLhe>) {
        let mut line = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        line.get_or_insert_with(|| Line::start(session.clone()))
            .bar
            .set_message(format!("{step:?}"));
    }

    /// Erases the line.
    pub(crate) fn end(&self) {
        if let Some(line) = self.0.lock().unwrap_or_else(PoisonError::into_inner).take() {
            line.bar.finish_and_clear();
        }
    }
}

impl Line {
    fn start(session: Session<Bgv, AnyLhe>) -> Self {
        let spinning = style("{spinner} {elapsed_precise} {msg}");
        let filling = style("{spinner} {elapsed_precise} {msg} [{bar:30}] {pos}%");
        let (bar, (_redrawing, ended)) =
            (ProgressBar::new(100).with_style(spinning.clone()), mpsc::channel());
        let line = Self { bar: bar.clone(), _redrawing };
        if !bar.is_hidden() {
            // Without a thread the line only stands still.
            let _ = thread::Builder::new().spawn(move || {
                while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                    let share = session.reduce_progress();
                    bar.set_style(if share.is_some() { &filling } else { &spinning }.clone());
                    bar.set_position((100.0 * share.unwrap_or(0.0).min(1.0)) as u64);
                    bar.tick();
                }
            });
        }
        line
    }
}
