"""Caps on memory and time, for every process that a test starts."""

import functools
import os
import resource
import subprocess

import pytest

from . import sanitizer

MIB = 1 << 20
MEMORY, STACK, SECONDS = 768 * MIB, MIB // 2, 20


def set_limits(limits):
    for kind, most in limits.items():
        resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))


@pytest.fixture
def capped(private_environment, monkeypatch):
    """The time is the processor's, so a busy machine does not matter. Threads' stacks count as
    memory, so they are made small. A sanitizer maps terabytes, and keeps the cap itself."""
    limits = {resource.RLIMIT_CPU: SECONDS * (5 if sanitizer() else 1), resource.RLIMIT_CORE: 0}
    if sanitizer():
        for name in "ASAN_OPTIONS", "TSAN_OPTIONS":
            monkeypatch.setenv(name, f"{os.environ[name]}:hard_rss_limit_mb={2 * MEMORY // MIB}")
    else:
        limits |= {resource.RLIMIT_DATA: MEMORY, resource.RLIMIT_STACK: STACK}
    monkeypatch.setattr(subprocess, "Popen", functools.partial(
        subprocess.Popen, preexec_fn=lambda: set_limits(limits)))
