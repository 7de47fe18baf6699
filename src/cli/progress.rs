//! Progress bars on standard error. One appears only on a terminal, and only once work has proved long.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::api::Progress;

const QUIET_START: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// The tasks under way, each with its bar.
#[derive(Clone, Default)]
pub(super) struct Bars(Arc<Mutex<Vec<(String, ProgressBar)>>>);

impl Bars {
    /// With a thread that draws the newest task for as long as anything holds them.
    pub fn shown() -> Self {
        let bars = Self::default();
        let watched = Arc::downgrade(&bars.0);
        thread::spawn(move || {
            while let Some(tasks) = watched.upgrade().map(Self) {
                tasks.draw();
                thread::sleep(TICK);
            }
        });
        bars
    }

    fn draw(&self) {
        let tasks = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, bar)) = tasks.last().filter(|(_, bar)| bar.elapsed() >= QUIET_START) {
            if bar.is_hidden() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.tick();
        }
    }

    pub fn update(&self, progress: Progress<'_>) {
        let mut tasks = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match tasks.iter().rposition(|(name, _)| name == progress.task) {
            Some(at) if progress.is_finished => tasks.remove(at).1.finish_and_clear(),
            Some(at) => tasks[at].1.set_position(progress.done),
            None if progress.is_finished => (),
            None => tasks.push((progress.task.into(), bar(progress))),
        }
    }
}

fn bar(progress: Progress<'_>) -> ProgressBar {
    let style = match progress.total {
        Some(_) => ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}% {elapsed}")
            .unwrap_or(ProgressStyle::default_bar())
            .progress_chars("=> "),
        None => ProgressStyle::default_spinner(),
    };
    ProgressBar::with_draw_target(progress.total, ProgressDrawTarget::hidden())
        .with_style(style)
        .with_message(progress.task.replace(char::is_control, " "))
}
