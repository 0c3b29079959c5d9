"""Loads users' files, each with the modules beside it."""

from __future__ import annotations

import importlib.machinery
import importlib.util
import os
import sys
import threading
import types
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .frameworks import adapter_for

_MOST_FRAMES = 6


class LoadError(Exception):
    """A target cannot be loaded. The message says why."""


class Loader:
    """Runs each file once, with its folder importable."""

    def __init__(self, *, newest_wins: bool) -> None:
        # Whose module keeps a name that two folders have: that of the first loaded, or of the newest.
        self._newest_wins = newest_wins
        self._folders: list[str] = []
        self._modules: dict[str, types.ModuleType] = {}
        self._functions: dict[str, Callable[..., Any]] = {}
        self._lock = threading.RLock()

    def has(self, target: str) -> bool:
        return target.rpartition(":")[0] in self._modules

    def add(self, target: str, value: object) -> None:
        """For an object that was handed over in this process, and has no file."""
        file, _, name = target.rpartition(":")
        vars(self._modules.setdefault(file, types.ModuleType(file)))[name] = value

    def function(self, target: str) -> Callable[..., Any]:
        """For a framework's agent, the class of its conversations."""
        if target not in self._functions:
            self._functions[target] = self._find(target)
        return self._functions[target]

    def _find(self, target: str) -> Callable[..., Any]:
        file, _, name = target.rpartition(":")
        if not file or not name:
            raise LoadError(f'"{target}" names no function; write it as file.py:function')
        found = getattr(self._modules.get(file) or self._load(file), name, None)
        if found is None:
            raise LoadError(f'{file} has no function named "{name}"')
        try:
            function: Callable[..., Any] = adapter_for(found) or found
        except Exception as error:
            raise LoadError(f'"{name}" in {file} cannot be used: {describe_error(error, file)}') from error
        if not callable(function):
            raise LoadError(
                f'"{name}" in {file} is not a function, a class, or an agent of LangGraph, OpenAI Agents, '
                f"Pydantic AI or Google ADK, but of the type {type(found).__name__}"
            )
        return function

    def bring_forward(self, target: str) -> None:
        """Has the imports that a loaded file makes from now on look in its own folder first."""
        with self._lock, self._first_on_the_path(os.path.dirname(target.rpartition(":")[0])):
            pass

    def _load(self, file: str) -> types.ModuleType:
        with self._lock:
            if file not in self._modules:
                if not os.path.isfile(file):
                    raise LoadError(f"{file} does not exist")
                with self._first_on_the_path(os.path.dirname(file)):
                    self._modules[file] = _run_file(file)
            return self._modules[file]

    @contextmanager
    def _first_on_the_path(self, folder: str) -> Iterator[None]:
        """A file gets the modules beside it, although another folder's of the same names are loaded."""
        others = [it for it in self._folders if it != folder]
        names = {top for it in others for top in _module_names(it)} & _module_names(folder) if others else ()
        # A namespace package, or a module that was found elsewhere, is not the other folder's own.
        names = {it for it in names if it not in sys.modules or _folder_of(sys.modules[it]) in others}
        set_aside = _take_modules(names)
        sys.path[:] = [folder, *(it for it in sys.path if it != folder)]
        if folder not in self._folders:
            self._folders.append(folder)
        importlib.invalidate_caches()
        try:
            yield
        finally:
            if not self._newest_wins and (first := self._folders[0]) != folder:
                _take_modules(names)
                sys.modules.update(set_aside)
                sys.path[:] = [first, *(it for it in sys.path if it != first)]


def _module_names(folder: str) -> set[str]:
    with suppress(OSError):
        return {it[:-3] if it.endswith(".py") else it for it in os.listdir(folder)}
    return set()


def _folder_of(module: types.ModuleType) -> str:
    """The folder on the path that a top-level module or package was found in."""
    return os.path.dirname(next(iter(getattr(module, "__path__", ())), None) or module_file(module))


def module_file(module: object) -> str:
    return str(getattr(module, "__dict__", {}).get("__file__") or "")


def _take_modules(names: set[str]) -> dict[str, types.ModuleType]:
    return {it: sys.modules.pop(it) for it in list(sys.modules) if it.partition(".")[0] in names}


def _run_file(file: str) -> types.ModuleType:
    # Under its own name where that is free, so that a check's `import agent` gives the agent under test.
    name = os.path.splitext(os.path.basename(file))[0]
    if module_file(sys.modules.get(name)) == file:
        return sys.modules[name]
    if name in sys.modules or not name.isidentifier() or os.path.isdir(os.path.splitext(file)[0]):
        name = f"{name}_{zlib.crc32(os.fsencode(file)):08x}".replace(".", "_")
    if not file.endswith(".py"):
        raise LoadError(f"{file} is not a Python file")
    loader = _FreshSource(name, file)
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except (Exception, SystemExit) as error:
        sys.modules.pop(name, None)
        raise LoadError(f"{file} could not be loaded: {describe_error(error, file)}") from error
    return module


class _FreshSource(importlib.machinery.SourceFileLoader):
    """Python matches bytecode by size and whole seconds, so a quick small edit would go unseen."""

    def get_code(self, fullname: str) -> types.CodeType | None:
        cached = importlib.util.cache_from_source(self.path)
        with suppress(OSError):
            if os.stat(cached).st_mtime_ns <= os.stat(self.path).st_ctime_ns:
                os.remove(cached)
        return super().get_code(fullname)


def fresh_finder(folder: str) -> importlib.machinery.FileFinder:
    if is_installed(folder) or not os.path.isdir(folder):
        raise ImportError
    machinery = importlib.machinery
    return machinery.FileFinder(
        folder,
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (_FreshSource, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )


def is_installed(path: str) -> bool:
    return "-packages" in path or path.startswith(os.path.dirname(os.__file__))


def describe_error(error: BaseException, file: str) -> str:
    """The exception's type and text, with its traceback through `file` and the user's other files."""
    frames, frame = [], error.__traceback__
    while frame:
        code = frame.tb_frame.f_code
        if code.co_filename == file or _is_users(code.co_filename):
            frames.append((f"{os.path.basename(code.co_filename)}:{frame.tb_lineno}", code.co_name))
        frame = frame.tb_next
    text = type(error).__name__
    with suppress(Exception):
        text = f"{text}: {error}" if str(error) else text
    if len(frames) > 1:
        return f"{text} ({' > '.join(f'{place} in {name}' for place, name in frames[-_MOST_FRAMES:])})"
    return f"{text} ({frames[0][0]})" if frames else text


def _is_users(file: str) -> bool:
    return not (file.startswith(("<", os.path.dirname(__file__))) or is_installed(file))
