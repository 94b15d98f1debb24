"""How kernels are compiled and cached."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config, types
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. It keeps no reference counts, so calls to it are cheap."""
    return _compiled(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compiled(function)


def parallel_kernel(function: Function) -> Function:
    """Compile a function whose `prange` loop runs on threads."""
    return _compiled(function, parallel=True)


@cache
def cache_folder(kernel_file: Path) -> Path | None:
    """Where a file's kernels are kept, or None if nowhere is writable.

    numba does not notice an edit to a callee in another file, so the folder is named after every source that a
    kernel may call: the kernel files of its own package and of the engine.
    """
    digest = hashlib.sha256(f"{numba.__version__} {getattr(config, 'BOUNDSCHECK', None)}".encode())
    for folder in sorted({kernel_file.parent, Path(__file__).parent}, key=lambda path: path.name):
        for path in sorted(folder.glob("*.py")):
            source = path.read_bytes()
            if any(mark in source for mark in (b"kernel\n", b"numba", b"np.dtype(")):
                digest.update(source)
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in (Path(chosen) if chosen else user_cache_path("ditto-gym"), Path(__file__).with_name("__pycache__")):
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _compiled(function: Function, **options: bool) -> Function:
    if getattr(config, "DISABLE_JIT", False):
        return function
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if folder := cache_folder(Path(inspect.getfile(function))):
        # numba reads this setting when caching is switched on, and offers no way to pass a folder.
        settings = vars(config)
        usual, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            settings["CACHE_DIR"] = usual
    # Left alone, numba compiles a callee again for each constant and each width of integer that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widest, args)), kws)
    return cast(Function, dispatcher)


def _widest(argument_type: Any) -> Any:
    plain = types.unliteral(argument_type)
    return types.int64 if isinstance(plain, types.Integer) else plain
