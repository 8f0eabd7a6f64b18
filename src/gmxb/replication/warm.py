"""Imports the scientific stack and the library once for a whole run, and forks a process for each job.

Most jobs would otherwise spend longer importing than computing.
"""

import gc
import importlib
import json
import os
import runpy
import select
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from gmxb._files import write_whole
from gmxb.replication.process import prepare_job

CLIENT = Path(__file__).parent / "workflow" / "run.py"
_STACK = (
    "numpy",
    "pandas",
    "pyarrow.pandas_compat",
    "pydantic.main",
    "scipy.optimize",
    "scipy.stats",
    "scipy.interpolate",
    "numba",
    "pymort",
    "statsmodels.tsa.stattools",
)
_DRAWING = ("matplotlib.figure", "matplotlib.backends.backend_agg", "PIL.PngImagePlugin", "PIL.JpegImagePlugin")
_NOTEBOOKS = ("jupytext", "nbclient", "ipykernel.kernelapp", "IPython.core.debugger", "matplotlib.pyplot", "psutil")


@contextmanager
def warm_process(*, figures: bool, notebooks: bool) -> Iterator[None]:
    """Inside this context, jobs that start through `CLIENT` are forked from one process, where the system can."""
    with tempfile.TemporaryDirectory(prefix="gmxb-") as folder:
        address = f"{folder}/socket"
        # Elsewhere, system libraries may not survive a fork. A socket's address has a greatest length.
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:
            yield
            return
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(address)
        listener.listen(256)
        modules = [*_STACK, *_DRAWING * (figures or notebooks), *_NOTEBOOKS * notebooks, *_library()]
        command = [sys.executable, "-m", __name__, str(listener.fileno()), *modules]
        with subprocess.Popen(command, pass_fds=[listener.fileno()], stdin=subprocess.PIPE):  # it ends when that closes
            listener.close()
            os.environ["GMXB_WARM"] = address
            try:
                yield
            finally:
                del os.environ["GMXB_WARM"]


def _library() -> list[str]:
    """The package's modules, but for the command line, each work's own, and those that are run as scripts."""
    package, names = Path(__file__).parents[1], []
    for path in sorted(package.rglob("*[!_].py")):  # not __init__ or __main__
        parts = path.relative_to(package).with_suffix("").parts
        is_of_a_work = parts[0] == "papers" and len(parts) > 2
        if parts[0] != "cli" and not is_of_a_work and b"\nif __name__ ==" not in path.read_bytes():
            names.append(".".join(("gmxb", *parts)))
    return names


def run_module(times: str, module: str, *arguments: str) -> int:
    """Run `module` as a script and return its status. Its time and memory go to the file `times`, unless "-"."""
    started, status = time.perf_counter(), 0
    sys.argv = [module, *arguments]
    try:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    except SystemExit as ending:
        status = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
        status = 1
    if times != "-" and not status:
        megabytes = ""
        with suppress(ImportError):
            import resource

            unit = 2**20 if sys.platform == "darwin" else 2**10
            megabytes = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit:.0f}"
        line = f"{time.perf_counter() - started:.2f}\t{megabytes}\t{time.process_time():.2f}"
        write_whole({Path(times): f"s\tmax_rss\tcpu_time\n{line}\n"})
    return status


def _serve(listener: socket.socket, modules: Sequence[str]) -> None:
    for name in modules:
        with suppress(Exception):  # the job that needs it will meet the fault again, and report it
            importlib.import_module(name)
    # Numba fills its tables of types on the first call, even of a cached function.
    sys.modules["numba"].core.registry.cpu_target.target_context.refresh()
    gc.freeze()  # so that the forks do not copy these pages
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        if not os.fork():
            listener.close()
            try:
                _work(connection)
            finally:
                os._exit(0)
        connection.close()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while True:
            os.wait()


def _work(connection: socket.socket) -> None:
    """Take the client's place: its streams, folder and environment."""
    for stream, theirs in enumerate(socket.recv_fds(connection, 1, 3)[1]):
        os.dup2(theirs, stream)
        os.close(theirs)
    request = json.loads(connection.makefile("rb").readline())
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    prepare_job()
    if request["arguments"][1] == "ipykernel_launcher":
        # These two chose their defaults when they were imported, outside any kernel.
        sys.modules["matplotlib"].rcParams["backend"] = "module://matplotlib_inline.backend_inline"
        sys.modules["pandas"].set_option("display.max_columns", 20)
        sys.modules["debugpy"] = None  # type: ignore[assignment]  # the kernel then skips its slow debugger

    def die_with_client() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    threading.Thread(target=die_with_client, daemon=True).start()
    status = run_module(*request["arguments"])
    for stream_object in (sys.stdout, sys.stderr):
        with suppress(ValueError, OSError):
            stream_object.flush()
    connection.send(bytes([status % 256]))


if __name__ == "__main__":
    prepare_job()
    if sys.argv[1] == "--alone":
        sys.exit(run_module(*sys.argv[2:]))
    with suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
