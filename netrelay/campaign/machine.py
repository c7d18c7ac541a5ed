"""The cores and memory that this process may use.

In a container or a batch job, Linux still shows the whole machine. The true limits are those of
the process's control groups (cgroups), of version 1 or 2, and of all the groups above them.
"""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
_CACHE_LISTS = "active", "inactive"
# For each version: the files of the limit and the usage, and the prefix in memory.stat.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


class Room(NamedTuple):
    """The bytes that can still be had, and what sets that limit, as a message would name it."""

    size: float
    limit: str


def available_cores() -> int:
    """The cores that this process may run on, or its CPU quota rounded up if that is less."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _cpu_quotas())])


def free_memory(with_swap: bool = False) -> Room:
    """What this process and its workers may fill between them."""
    free = psutil.virtual_memory().available + (psutil.swap_memory().free if with_swap else 0)
    rooms = [Room(size, "this container or job") for size in _cgroup_rooms()]
    return min([Room(free, "this machine"), *rooms])


def free_address_space() -> Room:
    """What each process may allocate, whether or not it ever writes there."""
    rooms = [Room(math.inf, "")]
    if sys.platform == "linux":  # others do not enforce these limits
        import resource

        used = psutil.Process().memory_info()
        for kind, taken, name in (
            (resource.RLIMIT_AS, used.vms, "'ulimit -v'"),
            (resource.RLIMIT_DATA, used.data, "'ulimit -d'"),
        ):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                rooms.append(Room(max(limit - taken, 0), name))
    return min(rooms)


def _groups(controller: str) -> Iterator[Path]:
    """The folders that may hold a limit on "cpu" or "memory"; a container sees only some."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = PurePosixPath(name.lstrip("/"))
                root = _CGROUPS / controller if controllers else _CGROUPS
                yield from (root / folder for folder in (group, *group.parents))


def _cpu_quotas() -> Iterator[float]:
    """In cores. A group without a quota has no such file, or "max" or -1 in it."""
    for group in _groups("cpu"):
        for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):
                words = [word for file in files for word in (group / file).read_text().split()]
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    yield quota / period


def _cgroup_rooms() -> Iterator[int]:
    """In bytes. Cached files count as used, but the kernel drops them before it kills."""
    for group in _groups("memory"):
        for limit, usage, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                room = int((group / limit).read_text()) - int((group / usage).read_text())
                with suppress(OSError):
                    stat = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
                    room += sum(int(stat.get(f"{prefix}{s}_file", 0)) for s in _CACHE_LISTS)
                yield max(room, 0)
