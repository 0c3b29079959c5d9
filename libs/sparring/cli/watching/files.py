"""The files that a run depends on, and whether any has changed since it was read.

Events of the file system only say when to look. So a save counts however an editor makes it, and whenever.
"""

import asyncio
import os
import threading
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import aclosing, suppress
from typing import TypeAlias

import watchfiles

# A file's inode, size and time of change. None for one that is not there.
Stamp: TypeAlias = tuple[int, ...] | None

# A save is over once its folder has been quiet for so long.
_QUIET_MS = 10
_LONGEST_SAVE_MS = 200
# It also looks unasked, since a network's or a container's folder may send no events.
_LOOK_MS = 300
# A file that changes during so many runs in a row is being written by the agent, in a way that we cannot see.
_RUNS_TO_SUSPECT = 3


def stamp_of(file: str) -> Stamp:
    with suppress(OSError, ValueError):
        status = os.stat(file)
        return status.st_ino, status.st_size, status.st_ctime_ns
    return None


class WatchedFiles:
    def __init__(self, outputs: Iterable[str]) -> None:
        # The command's own outputs, and what the user's code writes.
        self._ignored = {os.path.realpath(it) for it in outputs}
        self._stamps: dict[str, Stamp] = {}
        # Those that only the user's code reads, and that are no code.
        self._data: set[str] = set()
        self._changed_in_runs: Counter[str] = Counter()
        self._listings: dict[str, frozenset[str]] = {}
        # Child processes report on threads of their own.
        self._lock = threading.Lock()

    def begin_run(self) -> None:
        """What is saved from now on counts as a change."""
        with self._lock:
            self._stamps = {file: stamp_of(file) for file in self._stamps}
        self._listings = {folder: self._listing(folder) for folder in self._listings}

    def add(self, files: Iterable[str]) -> bool:
        """Whether any was new. Such a file must be read again, since it may have changed meanwhile."""
        with self._lock:
            new = [it for it in files if it not in self._stamps and os.path.realpath(it) not in self._ignored]
            self._stamps |= {file: stamp_of(file) for file in new}
        for folder in {os.path.dirname(it) for it in new} - self._listings.keys():
            self._listings[folder] = self._listing(folder)
        return bool(new)

    def note_opened(self, file: str, stamp: Sequence[int] | None) -> None:
        """By the user's code: read when it stood as `stamp` says or, with none, written."""
        with self._lock:
            if stamp is None:
                self._ignored.add(os.path.realpath(file))
                self._stamps.pop(file, None)
            elif file not in self._stamps and os.path.realpath(file) not in self._ignored:
                self._stamps[file] = tuple(stamp)
                if not file.endswith(".py"):
                    self._data.add(file)

    def end_run(self) -> None:
        with self._lock:
            modules = self._stamps.keys() - self._data
        for folder in set(map(os.path.dirname, modules)) - self._listings.keys():
            self._listings[folder] = self._listing(folder)
        during = self._data.intersection(self.changed())
        self._changed_in_runs = Counter({it: self._changed_in_runs[it] + 1 for it in during})
        with self._lock:
            for file, runs in self._changed_in_runs.items():
                if runs >= _RUNS_TO_SUSPECT:
                    self._stamps[file] = stamp_of(file)

    def changed(self) -> list[str]:
        with self._lock:
            stamps = list(self._stamps.items())
        return sorted(file for file, stamp in stamps if stamp_of(file) != stamp)

    async def next_change(self) -> list[str]:
        """The files that changed. Empty when a file only came or went beside them, as a new case may."""
        with self._lock:
            paths = [it for file in self._stamps for it in (file, os.path.realpath(file))]
        folders = filter(os.path.isdir, {*map(os.path.dirname, paths), *self._listings})
        events = watchfiles.awatch(
            *folders,
            watch_filter=None,
            recursive=False,
            step=_QUIET_MS,
            debounce=_LONGEST_SAVE_MS,
            rust_timeout=_LOOK_MS,
            yield_on_timeout=True,
            ignore_permission_denied=True,
        )
        async with aclosing(events):
            # Events are gathered from the first step on, so no save falls between that and the first look.
            event = asyncio.ensure_future(anext(events))
            try:
                await asyncio.sleep(0)
                while not (self.changed() or self._has_other_names()):
                    await (anext(events) if event.done() else event)
            finally:
                event.cancel()
                await asyncio.wait([event])
        await self._wait_until_back(changed := self.changed())
        return changed

    async def _wait_until_back(self, files: Collection[str]) -> None:
        """Some editors move a file away, or empty it, before they write it anew."""
        for _ in range(_LONGEST_SAVE_MS // _QUIET_MS):
            if all((stamp := stamp_of(it)) and stamp[1] for it in files):
                return
            await asyncio.sleep(_QUIET_MS / 1000)

    def _has_other_names(self) -> bool:
        earlier = self._listings
        self._listings = {folder: self._listing(folder) for folder in earlier}
        if self._listings == earlier:
            return False
        for folder, names in earlier.items():
            added = (os.path.join(folder, name) for name in self._listings[folder] - names)
            self._listings |= {it: self._listing(it) for it in added if os.path.isdir(it)}
        return True

    def _listing(self, folder: str) -> frozenset[str]:
        """Without editors' and Python's own files."""
        with suppress(OSError):
            real = os.path.realpath(folder)
            return frozenset(
                name
                for name in os.listdir(folder)
                if not (name.startswith((".", "#", "__pycache__")) or name.endswith("~"))
                and os.path.join(real, name) not in self._ignored
            )
        return frozenset()
