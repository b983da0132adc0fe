//! How much memory this process may use.

use std::fs;
use std::path::Path;

/// The least of the machine's memory and the limits of its control groups, as Linux reports them.
/// Where none is known there is no limit.
pub(crate) fn limit() -> u64 {
    limit_under(Path::new("/"))
}

fn limit_under(root: &Path) -> u64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let total = read("proc/meminfo".as_ref()).lines().find_map(|line| {
        let kibibytes = line.strip_prefix("MemTotal:")?.strip_suffix("kB")?;
        kibibytes.trim().parse::<u64>().ok()?.checked_mul(1024)
    });
    let mut limit = total.unwrap_or(u64::MAX);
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
    }
}
