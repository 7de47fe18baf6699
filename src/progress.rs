//! How long work tells its caller how far it has come.

use std::sync::Arc;

/// How far one task has come. Tasks may overlap, and each ends with `is_finished`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, for people: `Reading payroll.csv`.
    pub task: &'a str,
    /// How much of `total` is done.
    pub done: u64,
    /// `None` for work that has no measure.
    pub total: Option<u64>,
    /// Whether this is the task's last report.
    pub is_finished: bool,
}

type Callback = dyn Fn(Progress<'_>) + Send + Sync;

/// Whoever wants to be told, if anyone does.
#[derive(Clone, Default)]
pub(crate) struct Observer(Option<Arc<Callback>>);

impl Observer {
    pub fn new(callback: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub fn start(&self, name: impl Into<String>, total: impl Into<Option<u64>>) -> Task {
        let task = Task { observer: self.clone(), name: name.into(), done: 0, total: total.into() };
        task.report(false);
        task
    }

    /// For work that has no measure.
    pub fn during<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let _task = self.start(name, None);
        work()
    }
}

/// One stretch of work, which ends when this is dropped.
pub(crate) struct Task {
    observer: Observer,
    name: String,
    done: u64,
    total: Option<u64>,
}

impl Task {
    /// It calls the observer, so call it for a block or a chunk, not for each row.
    pub fn advance(&mut self, amount: u64) {
        self.set(self.done + amount);
    }

    pub fn set(&mut self, done: u64) {
        self.done = done;
        self.report(false);
    }

    fn report(&self, is_finished: bool) {
        if let Some(callback) = &self.observer.0 {
            callback(Progress {
                task: &self.name,
                done: self.done,
                total: self.total,
                is_finished,
            });
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.report(true);
    }
}
