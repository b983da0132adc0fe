//! The moments at which a server's process can end without loss.

use std::sync::{Arc, Mutex, PoisonError};

/// Lets another thread end the process cleanly. Clones are the same gate.
///
/// Until Map arrives a union has changed nothing, and Reduce may take minutes, so there is no need to
/// wait for it. From Map on, the server holds the gate until it has stored the union and acknowledged
/// it: an end in between would come at a time that depends on the new items.
#[derive(Clone, Debug, Default)]
pub struct Gate(Arc<Mutex<()>>);

impl Gate {
    /// Waits until no union is being stored. None is, for as long as the result lives.
    #[must_use = "the gate opens again when this is dropped"]
    pub fn close(&self) -> impl Sized + '_ {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
