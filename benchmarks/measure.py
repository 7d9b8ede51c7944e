"""Whole-process time and peak memory of a command."""

import json
import os
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Command = Sequence[object]


@dataclass(frozen=True)
class Measurement:
    """`answer` is the JSON on the last line of its output, or None if it was stopped at the cap."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    answer: dict[str, Any] | None


def measure_once(command: Command, cap: float) -> Measurement:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen([str(part) for part in command], stdout=output, stderr=errors)
        timer = threading.Timer(cap, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (2**20 if os.uname().sysname == "Darwin" else 2**10)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        if seconds >= cap:
            return Measurement(seconds, cpu_seconds, megabytes, None)
        for stream in (output, errors):
            stream.seek(0)
        if process.returncode:
            raise SystemExit(f"{command} failed:\n{errors.read().decode()[-2000:]}")
        return Measurement(seconds, cpu_seconds, megabytes, json.loads(output.read().splitlines()[-1]))


def measure(commands: Mapping[str, Command], repeats: int, cap: float) -> dict[str, Measurement]:
    """The median of each. They take turns, so that a slow spell of the machine hits all alike."""
    rounds = [
        {name: measure_once(command, cap) for name, command in commands.items()} for _ in range(repeats)
    ]
    return {
        name: Measurement(
            statistics.median(own[name].seconds for own in rounds),
            statistics.median(own[name].cpu_seconds for own in rounds),
            statistics.median(own[name].megabytes for own in rounds),
            rounds[0][name].answer,
        )
        for name in commands
    }
