"""Tests of the C and Python interfaces. `.ci/bindings` installs the package and runs them."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
HOSTILE = Path(__file__).with_name("hostile.yaml")


def run(*command, cwd=None, env=None):
    """The standard output of a command that has to succeed. `env` adds to its environment."""
    words, env = list(map(str, command)), os.environ | (env or {})
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell's background job inherits an ignored Ctrl-C, which some tests have to send."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def command():
    """The `minsolve` command."""
    return os.environ.get("MINSOLVE", TARGET / "release" / "minsolve")
