"""Settings for the short-lived processes of a rebuild. They change its speed, and keep its results the same."""

import ctypes
import gc
import os
import platform

# Threaded sums depend on the number of threads, and results must not.
SINGLE_THREADED = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def collect_rarely() -> None:
    """Imports, syntax trees and figures make many objects that stay alive, so frequent collections find nothing."""
    gc.set_threshold(200_000)


def prepare_job() -> None:
    """Call this before numpy is imported."""
    os.environ.update(SINGLE_THREADED)
    collect_rarely()
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each large temporary array goes back to the system, and the next one pays for fresh pages.
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        libc.mallopt(_M_TRIM_THRESHOLD, 256 * 2**20)
