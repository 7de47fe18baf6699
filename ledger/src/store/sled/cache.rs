//! The few volumes that are open for reading at one time.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::volume::{Fault, Reader, Seal};

/// sled's own cache limit does not hold, so memory is bounded by closing volumes.
const OPEN_VOLUMES: usize = 6;

/// Filled by the first thread that needs the volume, while others read other volumes.
type Slot = Arc<Mutex<Option<Arc<Reader>>>>;

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The most recently used is last.
#[derive(Default)]
pub(super) struct OpenVolumes(Mutex<VecDeque<(String, Seal, Slot)>>);

impl OpenVolumes {
    /// The volume, and whether this call opened it.
    pub fn get(&self, root: &Path, name: &str, seal: &Seal) -> Result<(Arc<Reader>, bool), Fault> {
        let mut open = locked(&self.0);
        let known = open.iter().position(|it| it.0 == name && it.1 == *seal);
        let slot = known.and_then(|at| open.remove(at)).map(|it| it.2).unwrap_or_default();
        open.push_back((name.into(), *seal, Arc::clone(&slot)));
        let closing = (open.len() > OPEN_VOLUMES).then(|| open.pop_front());
        drop(open);
        drop(closing);
        let mut slot = locked(&slot);
        if let Some(reader) = &*slot {
            return Ok((Arc::clone(reader), false));
        }
        let reader = Reader::open(&root.join(name), seal)?;
        Ok((Arc::clone(slot.insert(Arc::new(reader))), true))
    }
}
