//! Who may send: the holders of one shared secret, or of one secret each.
//!
//! A folder is read again for every connection, so adding or removing a file needs no restart.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, ensure};
use upsu_sets::wording::counted;

use crate::error::public;
use crate::secret::{self, Secret};
use crate::store::admission::Partner;
use crate::{Error, Observer};

/// A secret, and the name of its file.
#[derive(Debug)]
pub(crate) struct Holder {
    pub(crate) name: String,
    /// Whether it is the one secret for all senders.
    pub(crate) is_shared: bool,
    pub(crate) secret: Secret,
}

impl Holder {
    pub(crate) fn partner(&self) -> Partner {
        Partner { secret_id: self.secret.id(), name: self.name.clone() }
    }
}

/// The secrets that a server admits. It is displayed as a few words for a log.
pub struct Keyring(Secrets);

enum Secrets {
    Shared(Arc<Holder>),
    Folder {
        path: PathBuf,
        /// The warnings of the latest reading, which the next does not repeat.
        warned: Mutex<BTreeSet<String>>,
        observer: Observer,
    },
}

impl Keyring {
    /// Reads the file of one secret for all senders, or a folder with a file for each, named after it.
    /// A folder is read again for every connection.
    pub fn open(path: &Path, observer: &Observer) -> Result<Self, Error> {
        if !path.is_dir() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let holder = Holder { name, is_shared: true, secret: Secret::load(path, observer)? };
            return Ok(Self(Secrets::Shared(Arc::new(holder))));
        }
        let (path, observer) = (path.to_owned(), observer.clone());
        let keyring = Self(Secrets::Folder { path, warned: Mutex::default(), observer });
        public(|| keyring.holders()).map(|_| keyring)
    }

    /// Those who may send now.
    pub(crate) fn holders(&self) -> anyhow::Result<Vec<Arc<Holder>>> {
        match &self.0 {
            Secrets::Shared(holder) => Ok(vec![holder.clone()]),
            Secrets::Folder { path, warned, observer } => {
                let mut warned = warned.lock().unwrap_or_else(PoisonError::into_inner);
                let (holders, warnings) = read_folder(path)
                    .with_context(|| format!("cannot read the folder {}", path.display()))?;
                for warning in warnings.difference(&warned) {
                    observer.warn(warning);
                }
                *warned = warnings;
                Ok(holders)
            }
        }
    }

    /// Fails unless `holder` may still send.
    pub(crate) fn confirm(&self, holder: &Holder) -> anyhow::Result<()> {
        let holds = |other: &Arc<Holder>| other.secret.key() == holder.secret.key();
        ensure!(self.holders()?.iter().any(holds), "its secret has been withdrawn");
        Ok(())
    }

    /// Whether the secrets are the files of `folder`, which is named without symbolic links.
    /// Nothing should be written there.
    pub fn is_in(&self, folder: &Path) -> bool {
        matches!(&self.0, Secrets::Folder { path, .. } if path.canonicalize().is_ok_and(|own| own == folder))
    }

    /// Whether an existing or a future `file` lies in the folder of the secrets.
    pub(crate) fn holds_file(&self, file: &Path) -> bool {
        let file = file.canonicalize().unwrap_or_else(|_| file.to_owned());
        file.parent().is_some_and(|folder| self.is_in(folder))
    }
}

impl fmt::Display for Keyring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Secrets::Shared(_) => f.write_str("one secret for all senders"),
            Secrets::Folder { path, .. } => {
                let count = self.holders().map_or(0, |holders| holders.len() as u64);
                write!(f, "{} in {}", counted(count, "secret"), path.display())
            }
        }
    }
}

/// The usable secrets, and what to warn of. Hidden files and subfolders are passed over.
fn read_folder(folder: &Path) -> std::io::Result<(Vec<Arc<Holder>>, BTreeSet<String>)> {
    let (mut found, mut warnings) = (Vec::new(), BTreeSet::new());
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if name.starts_with('.') || !path.is_file() {
            continue;
        }
        match Secret::read(&path) {
            Ok(secret) => {
                warnings.extend(secret::exposure("secret", &path));
                found.push(Arc::new(Holder { name, is_shared: false, secret }));
            }
            Err(error) => drop(warnings.insert(format!("{error:#}"))),
        }
    }

    // Two senders with one secret could not be told apart, and neither could be shut out alone.
    let mut by_key = BTreeMap::<_, Vec<_>>::new();
    for holder in &found {
        by_key.entry(holder.secret.key()).or_default().push(holder);
    }
    let mut holders = Vec::new();
    for sharing in by_key.values() {
        if let [only] = sharing[..] {
            holders.push(only.clone());
        } else {
            let mut names: Vec<_> = sharing.iter().map(|one| one.name.as_str()).collect();
            names.sort_unstable();
            let names = names.join(" and ");
            warnings.insert(format!("{names} hold the same secret, so it admits nobody"));
        }
    }
    if holders.is_empty() {
        warnings.insert(format!("{} has no usable secret, so nobody can send", folder.display()));
    }
    Ok((holders, warnings))
}
