"""From a file to its fit. Nothing here is cached, since nothing of a log may be kept."""

from functools import partial
from typing import NamedTuple

from queuescope.compute import apart
from queuescope.compute.gates import Gate
from queuescope.inputs import logs
from queuescope.inputs.logs import limits
from queuescope.inputs.logs.choices import Choices
from queuescope.inputs.logs.reading import Reading
from solvers.errors import Refusal
from solvers.fitting import fit
from solvers.fitting.fit import Fit

_SMALL_BYTES = 2_000_000
_SMALL_LOGS, _LARGE_LOGS = Gate("small-logs"), Gate("large-logs")


class Study(NamedTuple):
    reading: Reading
    fit: Fit | None  # None if the reading has a problem


def study(data: bytes, choices: Choices) -> Study:
    """A small log does not queue behind a large one."""
    if len(data) > limits.MAX_BYTES:
        return Study(Reading(problem=limits.too_large()), None)
    with (_SMALL_LOGS if len(data) <= _SMALL_BYTES else _LARGE_LOGS).turn(str(len(data))):
        reading = _read(data, choices)
        return Study(reading, fit.of(reading.log) if reading.log else None)


def _read(data: bytes, choices: Choices) -> Reading:
    try:
        return apart.call(partial(logs.read, data, choices), needs=logs.READER)
    except apart.Failed:
        message = (
            f"The file could not be read. It may be damaged, or take more than {apart.MAX_SECONDS} seconds "
            "or too much memory. Save the columns that you need as CSV, and try again."
        )
        return Reading(problem=Refusal(limits.FILE, message))
