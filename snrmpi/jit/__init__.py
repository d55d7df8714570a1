"""The one policy for compiling kernels, and the cache of compiled code.

numba's own check of its cache goes by a file's path and time, and misses a change in a callee in
another file. So a kernel's folder is named after the contents of all that its module imports.
"""

import ast
import contextlib
import fcntl
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import llvmlite.binding
import numba
from numba.core import caching
from numba.core.codegen import get_host_cpu_features

numba_config: Any = numba.config
# Without numba's runtime a kernel cannot allocate, and spends no time counting references.
_compile: Any = functools.partial(cast(Any, numba.njit), error_model="numpy", _nrt=False)
_PACKAGE = Path(__file__).parents[1]


@functools.cache
def _imported_by(source: Path) -> list[Path]:
    found = []
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.ImportFrom):
            parts = node.module.split(".") if node.module else []
            root = source.parents[node.level - 1] if node.level else _PACKAGE.parent
            base = root.joinpath(*parts)
            for path in (base, *(base / name.name for name in node.names)):
                found += [path.with_suffix(".py"), path / "__init__.py"]
    return [path for path in found if path.is_file()]


@functools.cache
def _fingerprint(source: Path) -> str:
    sources = [source]
    for each in sources:
        sources += [path for path in dict.fromkeys(_imported_by(each)) if path not in sources]
    setting = (
        sys.version,
        numba.__version__,
        numba_config.BOUNDSCHECK,
        str(numba_config.OPT),
        numba_config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        # Virtual machines offer different features under one name.
        get_host_cpu_features() if numba_config.CPU_FEATURES is None else numba_config.CPU_FEATURES,
    )
    contents = b"".join(path.read_bytes() for path in sources)
    return hashlib.sha256(contents + repr(setting).encode()).hexdigest()[:20]


@functools.cache
def cache_folder() -> Path | None:
    """The first folder that we own and can write to, or None if every run has to compile."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("SNRMPI_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    fallback = Path(tempfile.gettempdir(), f"snrmpi-{os.getuid()}")
    for root in (Path(chosen or Path(home, "snrmpi")), fallback):
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so in the shared temporary folder it must be ours.
            if root is fallback and root.lstat().st_uid != os.getuid():
                continue
            tempfile.TemporaryFile(dir=root).close()
            return root
    return None


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(exist_ok=True)
    with open(path, "a+") as lock:
        # Without locks, jobs that start together merely compile twice.
        with contextlib.suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. No fast-math: every CPU must round alike."""
    root, compiled = cache_folder(), _compile(function)
    if root is None or numba_config.DISABLE_JIT:
        return compiled
    folder = root / _fingerprint(Path(function.__code__.co_filename))
    theirs, numba_config.CACHE_DIR = numba_config.CACHE_DIR, str(root / "unused")
    compiled.enable_caching()
    numba_config.CACHE_DIR = theirs
    name = function.__name__
    files = cast(Any, caching.IndexDataCacheFile)(str(folder), name, source_stamp=0)
    compiled._cache._cache_file = files
    compiled.compile = _one_at_a_time(compiled.compile, folder / f"{name}.lock")
    return compiled


def _one_at_a_time(compile: Callable[[Any], Any], lock: Path) -> Callable[[Any], Any]:
    def locked(signature: Any) -> Any:
        with _locked(lock):
            return compile(signature)

    return locked


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def cache_is_ready() -> bool:
    return cache_folder() is not None


def load_kernels(warm_up: Callable[[], None]) -> None:
    """Run `warm_up`, which calls kernels. While one compiles, other processes wait for it."""
    warm_up()
