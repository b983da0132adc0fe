//! Life under `ulimit -v` and `ulimit -d`.

use std::os::unix::process::CommandExt;
use std::sync::Arc;
use std::{env, process};

use rustix::process::{Resource, getrlimit};

const ARENAS: &str = "MALLOC_ARENA_MAX";

/// Under `ulimit -v`, makes the address space follow the memory that is used. Under that or
/// `ulimit -d`, makes a failure to allocate, as in reading a huge set, end with the status 1.
///
/// glibc reserves an arena of 64 MB for each thread as long as there is room, and so may leave none
/// for the work. Without `unsafe` only the environment can stop it, so the process starts anew.
pub(crate) fn adapt() {
    let [addresses, data] =
        [Resource::As, Resource::Data].map(|limit| getrlimit(limit).current.is_some());
    if cfg!(target_env = "gnu")
        && addresses
        && env::var_os(ARENAS).is_none()
        && let Ok(program) = env::current_exe()
    {
        let mut args = env::args_os();
        let name = args.next().unwrap_or_default();
        // It returns only if it fails, and then this process carries on.
        let _ = process::Command::new(program).arg0(name).args(args).env(ARENAS, "1").exec();
    }
    if addresses || data {
        // Rust names the failed allocation, and then aborts.
        let (abort, always) = (signal_hook::consts::SIGABRT, Arc::new(true.into()));
        let _ = signal_hook::flag::register_conditional_shutdown(abort, 1, always);
    }
}
