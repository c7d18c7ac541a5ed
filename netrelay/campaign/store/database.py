"""A store's SQLite file: its tables, its checks, and what to say when it fails."""

import errno
import os
import sqlite3
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from netrelay.core.errors import InputError, Problem
from netrelay.core.os_errors import explained

FILE_NAME = "store.sqlite"
FORMAT = 1
_APPLICATION = int.from_bytes(b"nrly")
_PATIENCE_SECONDS = 60
# Every table also ends in the column `crc`.
TABLES = {
    "scenarios": ("name TEXT, data TEXT", "name"),
    "shown": ("scenario TEXT, origin TEXT", "scenario"),
    "points": (
        "scenario TEXT, number INTEGER, about TEXT, series TEXT, frames INTEGER, stopped TEXT",
        "scenario, number, series",
    ),
    "series": (
        "name TEXT, physics TEXT, seed TEXT, proposal TEXT, gain REAL, pilot_seconds REAL",
        "physics, seed, name",
    ),
    "pieces": (
        "series TEXT, first INTEGER, frames INTEGER, sums BLOB, cpu_seconds REAL, version TEXT, "
        "instruction_set TEXT",
        "series, first, frames",
    ),
}
_DAMAGED = "it was left as it is. Restore a copy, or move it away to start afresh"
_NO_LOCKS = (
    "this disk cannot lock files, which a store needs; "
    "use a folder on a local disk, or mount this one with locks"
)
_LOCK_FAULTS = "LOCK", "RDLOCK", "UNLOCK", "CHECKRESERVEDLOCK"
# By the name of SQLite's error, or else by its first two words.
_CURES = {
    **{f"SQLITE_IOERR_{fault}": _NO_LOCKS for fault in _LOCK_FAULTS},
    "SQLITE_PERM": "access to this store was denied; check its permissions",
    "SQLITE_FULL": "the disk is full; make room and run the same command, which will carry on",
    "SQLITE_IOERR": "the disk failed, or a quota or 'ulimit -f' was reached; "
    "make room and run the same command again",
    "SQLITE_BUSY": "another program keeps this store locked; close it and run the command again",
    "SQLITE_READONLY": "this store cannot be written; allow that, or choose another folder",
    "SQLITE_CANTOPEN": "this cannot be opened as a store; check the path and its permissions",
    "SQLITE_NOTADB": f"this is not a store, or its start is damaged; {_DAMAGED}",
}
Row = Sequence[Any]


def _crc(row: Row) -> int:
    crc = 0
    for value in row:
        crc = zlib.crc32(value if isinstance(value, bytes) else f"{value}\n".encode(), crc)
    return crc


def _uri(path: PurePath) -> str:
    """Of an absolute path. SQLite refuses a host, so that of a UNC path stays part of the path."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}"


def _lacks_locks(folder: Path) -> bool:
    """SQLite takes NFS without its lock service for a lock that is held, and waits in vain."""
    if sys.platform != "win32":
        import fcntl

        # Not the store itself: closing a file drops every lock that the process has on it.
        with suppress(OSError), tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
    return False


def _cause(error: Exception) -> str:
    """What to say of an error of SQLite's."""
    name = getattr(error, "sqlite_errorname", "")
    try:  # SQLite does not tell why it could not open its file or its journal
        os.close(os.open(os.devnull, os.O_RDONLY))
    except OSError as shortage:
        return explained("cannot open this store", shortage)
    other = f"this store is damaged ({str(error)[:80]}); {_DAMAGED}"
    return _CURES.get(name) or _CURES.get("_".join(name.split("_")[:2]), other)


class Database:
    """An open store file, checked whole on opening. Every row carries a checksum.

    It keeps SQLite's rollback journal, which unlike a write-ahead log works on network disks.
    """

    def __init__(self, path: Path, create: bool) -> None:
        self.path = path
        if _lacks_locks(path.parent):
            raise self.refusal(_NO_LOCKS)
        address = f"{_uri(path.absolute())}?mode={'rwc' if create else 'rw'}"
        with self._explaining():
            self._connection = sqlite3.connect(
                address, timeout=_PATIENCE_SECONDS, isolation_level=None, uri=True
            )
            try:
                if create and self._is_blank():
                    self._create()
                self._verify()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        """Release the file. Every `write` has been committed already."""
        self._connection.close()

    def refusal(self, message: str) -> InputError:
        """The error to raise about this store, with its path as the place."""
        return InputError(Problem(message, place=str(self.path)))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, UnicodeError) as error:
            raise self.refusal(_cause(error)) from None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._explaining(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield

    def _pragma(self, name: str) -> Any:
        return self._connection.execute(f"PRAGMA {name}").fetchone()[0]

    def _is_blank(self) -> bool:
        # SQLite would also take a file of one byte for an empty database.
        return not self._pragma("page_count") and not os.path.getsize(self.path)

    def _create(self) -> None:
        with self._transaction():
            for table, (columns, key) in TABLES.items():
                self._connection.execute(
                    f"CREATE TABLE IF NOT EXISTS {table} ({columns}, crc INTEGER, UNIQUE ({key}))"
                )
            self._connection.execute(f"PRAGMA application_id = {_APPLICATION}")
            self._connection.execute(f"PRAGMA user_version = {FORMAT}")

    def _verify(self) -> None:
        if self._is_blank():
            raise self.refusal("this store is empty; run simulate first")
        if self._pragma("application_id") != _APPLICATION:
            raise self.refusal(_CURES["SQLITE_NOTADB"])
        if (found := self._pragma("user_version")) > FORMAT:
            cause = f"this store has format {found}, from a later release, and was left as it is"
            raise self.refusal(f"{cause}; upgrade netrelay, or choose another folder")
        if found < 1 or self._pragma("integrity_check(1)") != "ok":
            raise self.refusal(f"this store is damaged; {_DAMAGED}")
        for table in TABLES:
            for _ in self.rows(table):
                pass

    def rows(self, table: str) -> Iterator[Row]:
        """All of a table, checked. It is read in pages, so that a run can write in between."""
        names = ", ".join(column.split()[0] for column in TABLES[table][0].split(","))
        query = f"SELECT rowid, {names}, crc FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT 200"
        last = 0
        while page := self.read(query, last):
            last = page[-1][0]
            for _, *row, crc in page:
                if crc != _crc(row):
                    raise self.refusal(f"this store is damaged (in its {table}); {_DAMAGED}")
                yield row

    def read(self, query: str, *values: object) -> list[Any]:
        """The rows that a query gives, with `values` in place of its question marks."""
        with self._explaining():
            return self._connection.execute(query, values).fetchall()

    def write(self, tables: Mapping[str, Iterable[Row]]) -> None:
        """All or nothing. A row that is there stays, but a point's count may grow.

        Rows for `shown` take the place of all that it had.
        """
        with self._transaction():
            if "shown" in tables:
                self._connection.execute("DELETE FROM shown")
            for table, rows in tables.items():
                marks = ", ".join("?" * (TABLES[table][0].count(",") + 2))
                clash = "NOTHING"
                if table == "points":
                    clash = (
                        "UPDATE SET (about, frames, stopped, crc) = (excluded.about, "
                        "excluded.frames, excluded.stopped, excluded.crc) "
                        "WHERE excluded.frames >= frames"
                    )
                key = TABLES[table][1]
                self._connection.executemany(
                    f"INSERT INTO {table} VALUES ({marks}) ON CONFLICT ({key}) DO {clash}",
                    ((*row, _crc(row)) for row in rows),
                )
