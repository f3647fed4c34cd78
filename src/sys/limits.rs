//! How much memory there is.

use std::fs;
use std::path::Path;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
type Resource = libc::__rlimit_resource_t;
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
type Resource = libc::c_int;

#[cfg(not(target_os = "openbsd"))]
const LIMITS: [Resource; 2] = [libc::RLIMIT_AS, libc::RLIMIT_DATA];
#[cfg(target_os = "openbsd")]
const LIMITS: [Resource; 1] = [libc::RLIMIT_DATA];

/// The process's limit, if it has one that can be read. rustix takes this call for infallible, and a sandbox can refuse it.
#[allow(unsafe_code, clippy::unnecessary_cast)] // The width differs between systems.
pub(super) fn soft_limit(resource: Resource) -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call only writes to `limit`.
    let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
    (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
}

/// The least of the machine's memory, the cgroup's limit, the process's own limits and its address space.
pub(crate) fn memory() -> u64 {
    let machine =
        fs::read_to_string("/proc/meminfo").ok().and_then(|text| total_memory(&text)).or_else(physical_memory);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let process = LIMITS.map(soft_limit);
    let limits = [machine, cgroup_memory(&groups, Path::new("/sys/fs/cgroup"))].into_iter().chain(process);
    limits.flatten().fold(usize::MAX as u64, u64::min)
}

fn total_memory(meminfo: &str) -> Option<u64> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    line.trim().strip_suffix(" kB")?.parse::<u64>().ok()?.checked_mul(1024)
}

/// For systems without `/proc`. Where there is one, it may know of a container's share.
#[allow(unsafe_code)]
fn physical_memory() -> Option<u64> {
    // SAFETY: it takes an integer and returns one.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| u64::try_from(unsafe { libc::sysconf(name) }));
    pages.ok()?.checked_mul(size.ok()?)
}

/// The least limit on any of `groups`, which are as `/proc/self/cgroup` lists them, or on a group above one.
fn cgroup_memory(groups: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group| fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit_of).min()
}

/// Under `ulimit -v`, makes all threads share one heap: glibc would reserve 64 MiB of that space for each.
#[cfg(feature = "cli")]
#[allow(unsafe_code)]
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if soft_limit(libc::RLIMIT_AS).is_some() {
        // SAFETY: it takes two integers, and affects only heaps that are not yet made.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (group, file, limit) in [
            ("a/b", "memory.max", "max\n"),
            ("a", "memory.max", "5000\n"),
            ("", "memory.max", "9000\n"),
            ("memory/old", "memory.limit_in_bytes", "700\n"),
        ] {
            fs::create_dir_all(mount.path().join(group)).unwrap();
            fs::write(mount.path().join(group).join(file), limit).unwrap();
        }
        assert_eq!(cgroup_memory("0::/a/b\n", mount.path()), Some(5000));
        assert_eq!(cgroup_memory("0::/\n", mount.path()), Some(9000));
        assert_eq!(cgroup_memory("5:cpu:/a\n4:memory:/old\n", mount.path()), Some(700));
        assert_eq!(cgroup_memory("5:cpu:/a\n", mount.path()), None);
    }

    #[test]
    fn the_machines_memory_is_read_in_bytes() {
        assert_eq!(total_memory("MemTotal:        2048 kB\nMemFree: 1 kB\n"), Some(2 << 20));
        assert!(physical_memory().unwrap() > 16 << 20);
    }
}
