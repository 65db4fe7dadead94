"""How much more memory this process may take."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

_GROUPS = (
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat", "anon"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat", "total_rss"),
)
"""Where a Linux container has its limit, and what it uses apart from cached files."""


def available_memory() -> int:
    """In bytes: the least of what the machine, a container and `ulimit -v` leave."""
    left = [psutil.virtual_memory().available]
    for limit, statistics, key in _GROUPS:
        with suppress(OSError, ValueError, KeyError):
            used = dict(line.split() for line in Path(statistics).read_text().splitlines())[key]
            left.append(int(Path(limit).read_text()) - int(used))
    if sys.platform == "linux" and (most := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        left.append(most - psutil.Process().memory_info().vms)
    return max(int(min(left)), 0)
