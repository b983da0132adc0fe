//! How much memory this process may use.

use std::fs;
use std::path::Path;

/// `ulimit -v` and `-d` in `/proc/self/limits`, and what counts against each in `/proc/self/status`.
const ULIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
/// Room for the stacks of the threads that start after planning, for keep-alives and progress, and
/// for the allocator's slack.
const RESERVE_BYTES: u64 = 16 << 20;

/// Under `ulimit -v`, makes the address space follow the memory that is used. Under that or
/// `ulimit -d`, makes a failure to allocate, as in reading a huge set, end with the status 1.
///
/// glibc reserves an arena of 64 MB for each thread as long as there is room, and so may leave none
/// for the work. Without `unsafe` only the environment can stop it, so the process starts anew.
pub(crate) fn adapt_to_ulimit() {
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        use std::{env, process};

        const ARENAS: &str = "MALLOC_ARENA_MAX";
        let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let [addresses, data] = ULIMITS.map(|(name, _)| soft_limit(&limits, name).is_some());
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
            let (abort, always) = (signal_hook::consts::SIGABRT, std::sync::Arc::new(true.into()));
            let _ = signal_hook::flag::register_conditional_shutdown(abort, 1, always);
        }
    }
}

/// The least of the machine's memory, the limits of its control groups, and what is left under
/// `ulimit -v` and `ulimit -d`, as Linux reports them. Where none is known there is no limit.
pub(crate) fn limit() -> u64 {
    limit_under(Path::new("/"))
}

/// The value of a line such as `MemTotal:  8 kB`, in bytes.
fn size_in(text: &str, key: &str) -> Option<u64> {
    let kibibytes = text.lines().find_map(|line| line.strip_prefix(key)?.strip_suffix("kB"))?;
    kibibytes.trim().parse::<u64>().ok()?.checked_mul(1024)
}

/// `None` if it is unlimited.
fn soft_limit(limits: &str, name: &str) -> Option<u64> {
    let values = limits.lines().find_map(|line| line.strip_prefix(name))?;
    values.split_whitespace().next()?.parse().ok()
}

/// What the process's own `limits` leave, given its `status`.
fn left_by_ulimit(limits: &str, status: &str) -> Option<u64> {
    let left = |(name, used)| {
        Some(soft_limit(limits, name)?.saturating_sub(size_in(status, used)? + RESERVE_BYTES))
    };
    ULIMITS.into_iter().filter_map(left).min()
}

fn limit_under(root: &Path) -> u64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let total = size_in(&read("proc/meminfo".as_ref()), "MemTotal:");
    let own =
        left_by_ulimit(&read("proc/self/limits".as_ref()), &read("proc/self/status".as_ref()));
    let mut limit = total.into_iter().chain(own).min().unwrap_or(u64::MAX);
    for line in read("proc/self/cgroup".as_ref()).lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        // The limits of all enclosing groups apply. An absent one is written "max".
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let own = read(&Path::new(mount).join(group).join(file));
            limit = limit.min(own.trim().parse().unwrap_or(u64::MAX));
        }
    }
    limit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_known_limit_holds() {
        let root = tempfile::tempdir().unwrap();
        let with = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            limit_under(root.path())
        };
        assert_eq!(with("proc/self/cgroup", "4:memory:/old\n0::/a/b\n"), u64::MAX);
        assert_eq!(with("proc/meminfo", "MemTotal:   8 kB\nMemFree:   1 kB\n"), 8192);
        assert_eq!(with("sys/fs/cgroup/a/b/memory.max", "max\n"), 8192);
        assert_eq!(with("sys/fs/cgroup/a/memory.max", "5000\n"), 5000);
        assert_eq!(with("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"), 4000);

        assert_eq!(with("proc/self/status", "VmSize:\t 2 kB\nVmData:\t 1 kB\n"), 4000);
        let limits = |data, addresses| {
            let [data, addresses] = [data, addresses].map(|limit: Option<u64>| {
                limit.map_or("unlimited".into(), |bytes| (RESERVE_BYTES + bytes).to_string())
            });
            let text = format!("Max data size {data} 1 bytes\nMax address space {addresses} 1");
            with("proc/self/limits", &text)
        };
        assert_eq!(limits(None, None), 4000);
        assert_eq!(limits(Some(4024), None), 3000);
        assert_eq!(limits(Some(4024), Some(4048)), 2000);
    }
}
