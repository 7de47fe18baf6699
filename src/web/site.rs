//! What the server holds between requests. The ledger is not among it: each request opens it anew.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};

use super::drafts::{Draft, Drafts};
use super::form::Form;
use super::guard::random_name;
use super::scratch::Scratch;
use crate::api::{OpenOptions, Progress};
use crate::render::Report;
use crate::render::commands::browser;
use crate::{Error, Ledger, Problem, Result};

const MOST_OUTCOMES: usize = 200;

pub(crate) struct Settings {
    pub location: PathBuf,
    pub options: OpenOptions,
    pub author: String,
    pub is_read_only: bool,
}

/// What a write did, and the screen to say so on.
pub(super) struct Outcome {
    pub screen: &'static str,
    pub query: Form,
    pub report: Report,
    pub warnings: Vec<Problem>,
}

struct Done {
    /// Of the form that did it, which names the head that it was filled in at.
    form: blake3::Hash,
    id: String,
    page: String,
    shown: Value,
}

/// Each task under way, with the share of it that is done.
type Tasks = Mutex<Vec<(String, Option<f64>)>>;

pub(super) struct Site {
    pub settings: Settings,
    /// The demo's ledger, while it stands in for the user's.
    demo: Mutex<Option<PathBuf>>,
    drafts: Mutex<Drafts>,
    done: Mutex<VecDeque<Done>>,
    writing: Mutex<()>,
    tasks: Arc<Tasks>,
    scratch: Scratch,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn note(tasks: &Tasks, progress: Progress<'_>) {
    let share = progress.total.map(|total| progress.done as f64 / total.max(1) as f64);
    let mut tasks = lock(tasks);
    match tasks.iter().rposition(|(name, _)| name == progress.task) {
        Some(at) if progress.is_finished => _ = tasks.remove(at),
        Some(at) => tasks[at].1 = share,
        None if progress.is_finished => (),
        None => tasks.push((progress.task.into(), share)),
    }
}

impl Site {
    pub fn new(mut settings: Settings) -> Result<Self> {
        let tasks = Arc::new(Tasks::default());
        let watched = Arc::clone(&tasks);
        settings.options = settings.options.on_progress(move |progress| note(&watched, progress));
        let scratch = Scratch::new()?;
        let (demo, drafts, done, writing) = Default::default();
        Ok(Self { settings, demo, drafts, done, writing, tasks, scratch })
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    pub fn remove_scratch(&self) {
        self.scratch.remove();
    }

    pub fn location(&self) -> PathBuf {
        lock(&self.demo).clone().unwrap_or_else(|| self.settings.location.clone())
    }

    pub fn is_demo(&self) -> bool {
        lock(&self.demo).is_some()
    }

    pub fn show_demo(&self, ledger: Option<PathBuf>) {
        *lock(&self.demo) = ledger;
    }

    pub fn open(&self) -> Result<Ledger> {
        self.settings.options.open(self.location())
    }

    /// `None` until there is a ledger with a plan in it.
    pub fn open_fund(&self) -> Result<Option<(Ledger, crate::api::Outline)>> {
        let Some(ledger) = self.settings.options.open_if_present(&self.location())? else {
            return Ok(None);
        };
        Ok(ledger.outline()?.map(|outline| (ledger, outline)))
    }

    pub fn drafts(&self) -> MutexGuard<'_, Drafts> {
        lock(&self.drafts)
    }

    /// The draft that a form names.
    pub fn draft(&self, form: &Form) -> Result<Draft> {
        self.drafts().get(form.text("draft"))
    }

    pub fn progress(&self) -> Value {
        lock(&self.tasks)
            .last()
            .map_or(Value::Null, |(task, share)| json!({"task": task, "share": share}))
    }

    /// No other write starts while this is held.
    pub fn turn_to_write(&self) -> MutexGuard<'_, ()> {
        lock(&self.writing)
    }

    /// Does a form's work once, and gives the page that reports it. The same form again gets that page.
    pub fn once(
        &self,
        action: &str,
        form: &Form,
        work: impl FnOnce() -> Result<Outcome>,
    ) -> Result<String> {
        let (_turn, sent) =
            (self.turn_to_write(), blake3::hash(format!("{action}?{}", form.encode()).as_bytes()));
        if let Some(done) = lock(&self.done).iter().find(|done| done.form == sent) {
            return Ok(done.page.clone());
        }
        let id = random_name()?;
        let Outcome { screen, query, report, warnings } = work()?;
        let page = format!("{screen}?{}", query.with("done", &id).encode());
        let mut done = lock(&self.done);
        done.push_front(Done {
            form: sent,
            id,
            page: page.clone(),
            shown: browser::report(&report, &warnings),
        });
        done.truncate(MOST_OUTCOMES);
        Ok(page)
    }

    /// The ledger, if it is still as the form's page showed it.
    pub fn open_unchanged(&self, form: &Form) -> Result<Ledger> {
        let ledger = self.open()?;
        if form.text("head") == ledger.revision().head {
            return Ok(ledger);
        }
        Err(Error::refused(
            "the books have changed since this page was shown, so nothing was recorded. Reload the page, and look again",
        ))
    }

    /// What an earlier write did.
    pub fn outcome(&self, id: &str) -> Option<Value> {
        lock(&self.done).iter().find(|done| done.id == id).map(|done| done.shown.clone())
    }
}
