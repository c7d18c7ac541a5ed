"""What to tell a user when the operating system refuses something."""

import errno

NO_MEMORY = "memory ran out; use fewer workers, fewer nodes or shorter frames, or allow more memory"
_MAKE_ROOM = "make room and run the same command again"
_CURES = {
    errno.ENOSPC: _MAKE_ROOM,
    errno.EDQUOT: _MAKE_ROOM,
    errno.EFBIG: f"raise 'ulimit -f', or {_MAKE_ROOM}",
    errno.EMFILE: "use fewer workers, or raise 'ulimit -n'",
    errno.ENFILE: "use fewer workers, or close other programs",
    errno.EAGAIN: "use fewer workers, or raise the limit on processes, 'ulimit -u'",
    errno.ENOMEM: "use fewer workers, or allow more memory",
}


def explained(failure: str, error: OSError, cure: str = "") -> str:
    """A message of the form "failure (the system's reason); cure".

    `cure` serves unless a resource ran out, which has its own whatever was being done.
    """
    cure = _CURES.get(error.errno or 0, cure)
    return "; ".join(filter(None, [f"{failure} ({error.strerror or error})", cure]))
