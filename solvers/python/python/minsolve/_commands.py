"""The `minsolve` and `autocal` commands that the wheel installs."""

import signal
import sys
from collections.abc import Callable

from . import _native


def minsolve() -> int:
    return _run(_native.minsolve_command)


def autocal() -> int:
    return _run(_native.autocal_command)


def _run(command: Callable[[list[str]], int]) -> int:
    # Python's own handler would only act on Ctrl-C once the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(sys.argv)
