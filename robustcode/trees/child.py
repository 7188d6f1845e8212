"""Running a search in a child process.

Some phases of HiGHS ignore a request to stop for half a minute, and a thread that is left running can abort
the interpreter at exit. A process can be killed, so Ctrl-C and a time limit work at once.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from robustcode.errors import Error

_REPORT_SECONDS = 0.1
_HOME = Path(__file__).parents[2]  # the folder that holds the package
_CHILD = """
import importlib.machinery, importlib.util, signal, sys

# A terminal sends Ctrl-C to both processes, and the parent decides what it means.
signal.signal(signal.SIGINT, signal.SIG_IGN)

# Take the parent's copy of robustcode. Its folder may be the user's, so for the rest it comes last.
home, *libraries = sys.argv[1:]
sys.path = [*libraries, *sys.path, home]
spec = importlib.machinery.PathFinder.find_spec("robustcode", [home])
sys.modules[spec.name] = package = importlib.util.module_from_spec(spec)
spec.loader.exec_module(package)

from robustcode.trees.child import serve

serve()
"""


def run(search: Callable[..., None], state: Any, report: Callable[[Any], None]) -> None:
    """Call `search(state, report)`. Its latest state is reported at a steady rate. To stop it, raise."""
    if getattr(sys, "frozen", False):  # in a bundle sys.executable is the program itself, and no Python
        search(state, report)
        return
    # Without -P, Python would search the current folder first.
    command = [sys.executable, "-P", "-c", _CHILD, str(_HOME), *_library_folders()]
    pipe = subprocess.PIPE
    running, failure = True, "its process ended early, perhaps for lack of memory"
    with (
        suppress(BrokenPipeError, EOFError, pickle.UnpicklingError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child,
    ):
        try:
            with cast(IO[bytes], child.stdin) as request:
                pickle.dump((search, state), request)
            while running:
                running, state, error = pickle.load(cast(IO[bytes], child.stdout))
                report(state)
            failure = error
        finally:
            child.kill()
    if failure:
        raise Error(f"HiGHS failed: {failure}. The method refined needs no solver")


def _library_folders() -> list[str]:
    """The import path, without the current folder and that of the script. Those hold the user's own files."""
    script = getattr(sys.modules["__main__"], "__file__", None)
    own = {os.path.dirname(os.path.realpath(script))} if script else set()
    with suppress(OSError):  # it may have been removed
        own.add(os.path.realpath(os.getcwd()))
    folders = filter(os.path.isabs, map(str, sys.path))
    return [folder for folder in folders if os.path.realpath(folder) not in own]


def serve() -> None:
    """The child's side. It ends when the search does, or when nobody reads its reports."""
    search, state = pickle.load(sys.stdin.buffer)
    latest = deque([state], maxlen=1)
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever HiGHS may print stays out of the reports
    job = ThreadPoolExecutor(1).submit(search, state, latest.append)
    with suppress(OSError), reports:
        while not wait([job], _REPORT_SECONDS).done:
            pickle.dump((True, latest[0], None), reports)
            reports.flush()
        error = job.exception()
        pickle.dump((False, latest[0], error and (str(error) or type(error).__name__)), reports)
    os._exit(0)  # without waiting for the search
