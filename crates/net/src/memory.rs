//! How much memory this process may use.

use std::fs;
use std::path::Path;

/// What counts against `ulimit -v` and `ulimit -d`, in `/proc/self/status`.
const USED: [&str; 2] = ["VmSize:", "VmData:"];
/// Room for the stacks of the threads that start after planning, for keep-alives and progress, and
/// for the allocator's slack.
const RESERVE_BYTES: u64 = 16 << 20;

/// The bytes of memory that this process may use.
///
/// That is the least of the machine's memory, the limits of its control groups, and what is left under
/// `ulimit -v` and `ulimit -d`, as Linux reports them. Where none is known there is no limit.
pub fn memory_limit() -> u64 {
    limit_under(Path::new("/"), ulimits())
}

/// `ulimit -v` and `ulimit -d`, where they are set.
fn ulimits() -> [Option<u64>; 2] {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current)
    }
    #[cfg(not(unix))]
    [None; 2]
}

/// The value of a line such as `MemTotal:  8 kB`, in bytes.
fn size_in(text: &str, key: &str) -> Option<u64> {
    let kibibytes = text.lines().find_map(|line| line.strip_prefix(key)?.strip_suffix("kB"))?;
    kibibytes.trim().parse::<u64>().ok()?.checked_mul(1024)
}

/// What the `ulimits` leave, given the process's `status`.
fn left_by(ulimits: [Option<u64>; 2], status: &str) -> Option<u64> {
    let left = |(limit, used): (Option<u64>, _)| {
        Some(limit?.saturating_sub(size_in(status, used)? + RESERVE_BYTES))
    };
    ulimits.into_iter().zip(USED).filter_map(left).min()
}

fn limit_under(root: &Path, ulimits: [Option<u64>; 2]) -> u64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let total = size_in(&read("proc/meminfo".as_ref()), "MemTotal:");
    let own = left_by(ulimits, &read("proc/self/status".as_ref()));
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
            limit_under(root.path(), [None; 2])
        };
        assert_eq!(with("proc/self/cgroup", "4:memory:/old\n0::/a/b\n"), u64::MAX);
        assert_eq!(with("proc/meminfo", "MemTotal:   8 kB\nMemFree:   1 kB\n"), 8192);
        assert_eq!(with("sys/fs/cgroup/a/b/memory.max", "max\n"), 8192);
        assert_eq!(with("sys/fs/cgroup/a/memory.max", "5000\n"), 5000);
        assert_eq!(with("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"), 4000);

        assert_eq!(with("proc/self/status", "VmSize:\t 2 kB\nVmData:\t 1 kB\n"), 4000);
        let limits = |data, addresses| {
            let above_reserve = |limit: Option<u64>| limit.map(|bytes| RESERVE_BYTES + bytes);
            limit_under(root.path(), [addresses, data].map(above_reserve))
        };
        assert_eq!(limits(None, None), 4000);
        assert_eq!(limits(Some(4024), None), 3000);
        assert_eq!(limits(Some(4024), Some(4048)), 2000);
    }
}
