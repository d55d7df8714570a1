"""The one policy for compiling kernels, and the cache of compiled code.

numba's own check of its cache misses a change in a callee in another file, and trusts the bytes
it finds. So the folder is named after everything that shapes the code, and holds checksums.
"""

import contextlib
import fcntl
import functools
import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import llvmlite.binding
import numba
from numba.core.codegen import get_host_cpu_features

KERNEL_SOURCES = (
    "jit/*.py",
    "state.py",
    "constants.py",
    "flow/**/*.py",
    "medium/**/*.py",
    "particles/**/*.py",
    "grid/**/*.py",
)
_CHECKSUMS = "checksums.json"

numba_config: Any = numba.config
# Without numba's runtime a kernel cannot allocate, and spends no time counting references.
_compile: Any = functools.partial(cast(Any, numba.njit), error_model="numpy", _nrt=False)


def _fingerprint() -> str:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for pattern in KERNEL_SOURCES:
        for source in sorted(package.glob(pattern)):
            # numba also recompiles when a file's time changes, so that needs a new folder too.
            digest.update(source.read_bytes() + repr(source.stat().st_mtime).encode())
    setting = (
        str(package),
        sys.version,
        numba.__version__,
        numba_config.BOUNDSCHECK,
        str(numba_config.OPT),
        numba_config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        # Virtual machines offer different features under one name.
        get_host_cpu_features() if numba_config.CPU_FEATURES is None else numba_config.CPU_FEATURES,
    )
    digest.update(repr(setting).encode())
    return digest.hexdigest()[:20]


@functools.cache
def cache_folder() -> Path | None:
    """The first folder that we own and can write to, or None if every run has to compile."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("SNRMPI_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    fallback = Path(tempfile.gettempdir(), f"snrmpi-{os.getuid()}")
    name = _fingerprint()
    for root in (Path(chosen or Path(home, "snrmpi")), fallback):
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so in the shared temporary folder it must be ours.
            if root is fallback and root.lstat().st_uid != os.getuid():
                continue
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. No fast-math: every CPU must round alike."""
    folder = cache_folder()
    theirs, numba_config.CACHE_DIR = numba_config.CACHE_DIR, str(folder)
    try:
        return _compile(function, cache=folder is not None)
    finally:
        numba_config.CACHE_DIR = theirs


def inline(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _checksums(folder: Path) -> dict[str, str]:
    return {
        str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.glob("*/*.nb[ic]")
    }


def _is_sound(folder: Path) -> bool:
    try:
        return bool(_checksums(folder) == json.loads((folder / _CHECKSUMS).read_text()))
    except (OSError, ValueError):
        return False


def cache_is_ready() -> bool:
    folder = cache_folder()
    return folder is not None and _is_sound(folder)


@contextlib.contextmanager
def _locked(folder: Path, mode: int) -> Iterator[None]:
    with open(folder / "lock", "a+") as lock:
        # Without locks, jobs that start together merely compile twice.
        with contextlib.suppress(OSError):
            fcntl.flock(lock, mode)
        yield


def load_kernels(warm_up: Callable[[], None]) -> None:
    """Run `warm_up`, which calls every kernel. If it has to compile, other processes wait."""
    folder = cache_folder()
    if folder is None:
        warm_up()
        return
    with _locked(folder, fcntl.LOCK_SH):
        if _is_sound(folder):
            warm_up()
            return
    with _locked(folder, fcntl.LOCK_EX):
        if not _is_sound(folder):
            for path in folder.glob("*/*.nb[ic]"):
                path.unlink(missing_ok=True)
        warm_up()
        (folder / _CHECKSUMS).write_text(json.dumps(_checksums(folder)))
