"""Local worker processes."""

import os
import select
import signal
import subprocess
import sys

import pytest

from hubgraph.studies.parallel import workers

_LONG_WORK = """
import os, time
from hubgraph.studies.parallel.workers import Workers

def work(shared, task):
    os.write(1, b"busy\\n")
    time.sleep(40)

list(Workers(3).map(work, None, range(3)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the workers inherit their task by a fork")
def test_workers_end_with_a_terminated_parent():
    """They share its standard output, which closes only when the last of them has gone."""
    with subprocess.Popen([sys.executable, "-c", _LONG_WORK], stdout=subprocess.PIPE, bufsize=0) as parent:
        assert [parent.stdout.readline() for _ in range(3)] == [b"busy\n"] * 3
        parent.send_signal(signal.SIGTERM)
        assert select.select([parent.stdout], [], [], 20)[0]
        assert os.read(parent.stdout.fileno(), 1) == b""


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(workers, "_in_processes", lambda count, *_: [count])
    monkeypatch.setattr(sys, "platform", "win32")
    assert list(workers.Workers(128).map(max, 0, range(200))) == [61]
