"""Under `python -m robustcode`, nothing is imported from the current folder.

Python would search it first, so a `random.py` among the user's files would be run. `__main__` comes too late
to prevent that: the package is imported before it. So the package imports this module first.
"""

import os
import sys


def _leave_current_folder() -> None:
    try:
        folder = os.getcwd()
    except OSError:  # it was removed, and Python has left it out
        return
    if sys.path[0] == folder and not sys.flags.safe_path:
        del sys.path[0]
        if folder == os.path.dirname(os.path.dirname(__file__)):  # our libraries may be installed beside us
            sys.path.append(folder)


# While Python looks for the module to run, "-m" stands in the place of its name.
if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)] in ("robustcode", "-mrobustcode"):
    _leave_current_folder()
