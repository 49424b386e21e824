#!/usr/bin/env python3
"""Judges NumPy arrays through libpixgauge, logs the run and prints its JSON.

    judge_arrays.py DEVICE SERIAL FRAMES.npz [KEY=VALUE]...

FRAMES.npz stands in for your grabber. It holds an array for each scene: one frame, or a stack of repeats. A number
named as in dark.exposure_s is a condition, and one named for a test is a reading. KEY=VALUE sets up the station, as
in signal.mv_per_count=0.1 or log=line.db.
"""
import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from ctypes import CDLL, POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p, create_string_buffer
from typing import Any

import numpy as np
from numpy.typing import NDArray

MESSAGE_BYTES = 1024
SAMPLE_TYPES = {"uint8": 1, "uint16": 2, "float32": 3}

# Each of these also takes a message, and gives a status.
CALLS: dict[str, list[Any]] = {
    "station_new": [POINTER(c_void_p)],
    "station_set": [c_void_p, c_char_p, c_char_p],
    "station_open": [c_void_p],
    "unit_new": [POINTER(c_void_p)],
    "unit_set": [c_void_p, c_char_p, c_char_p],
    "unit_add_frame": [c_void_p, c_char_p, c_void_p, c_int, c_size_t, c_size_t, c_size_t],
    "unit_set_condition": [c_void_p, c_char_p, c_char_p, c_double],
    "unit_set_reading": [c_void_p, c_char_p, c_double],
    "judge": [c_void_p, c_void_p, POINTER(c_void_p)],
}

library = CDLL("libpixgauge.so.1")
library.pixgauge_run_json.restype = library.pixgauge_run_notices.restype = c_char_p


class PixgaugeError(Exception):
    """The unit was not judged."""


def call(name: str, *arguments: object) -> None:
    function = library["pixgauge_" + name]
    function.argtypes = [*CALLS[name], c_char_p]
    message = create_string_buffer(MESSAGE_BYTES)
    if function(*(item.encode() if isinstance(item, str) else item for item in arguments), message) != 0:
        raise PixgaugeError(message.value.decode())


@contextmanager
def made(kind: str, maker: str, *arguments: object) -> Iterator[c_void_p]:
    """A handle that is freed at the end of the block."""
    handle = c_void_p()
    call(maker, *arguments, byref(handle))
    try:
        yield handle
    finally:
        free = library[f"pixgauge_{kind}_free"]
        free.restype = None
        free(handle)


@contextmanager
def open_station(settings: Mapping[str, str]) -> Iterator[c_void_p]:
    with made("station", "station_new") as station:
        for key, value in settings.items():
            call("station_set", station, key, value)
        call("station_open", station)
        yield station


def add_frames(unit: c_void_p, scene: str, frames: NDArray[Any]) -> None:
    if frames.dtype.name not in SAMPLE_TYPES or frames.ndim not in (2, 3):
        raise PixgaugeError(f"{scene} has {frames.ndim} axes of {frames.dtype}; give 2 or 3 of uint8, uint16 or float32")
    # A view may be transposed, flipped or in the other byte order, and the library sees only the bytes.
    frames = np.ascontiguousarray(frames, dtype=frames.dtype.name)
    height, width = frames.shape[-2:]
    for frame in frames.reshape(frames.shape[0] if frames.ndim == 3 else 1, height, width):
        call("unit_add_frame", unit, scene, frame.ctypes.data, SAMPLE_TYPES[frame.dtype.name], width, height, 0)


def judge(station: c_void_p, serial: str, arrays: Mapping[str, NDArray[Any]]) -> str:
    """The run's JSON. One station serves any number of units."""
    with made("unit", "unit_new") as unit:
        call("unit_set", unit, "serial", serial)
        for name, array in arrays.items():
            if array.ndim > 0:
                add_frames(unit, name, array)
            elif "." in name:
                call("unit_set_condition", unit, *name.split(".", 1), float(array))
            else:
                call("unit_set_reading", unit, name, float(array))
        with made("run", "judge", station, unit) as run:
            sys.stderr.write(library.pixgauge_run_notices(run).decode())
            return str(library.pixgauge_run_json(run).decode())


def main(arguments: list[str]) -> int:
    if len(arguments) < 3 or any("=" not in pair for pair in arguments[3:]):
        print(__doc__, file=sys.stderr)
        return 2
    device, serial, path, *pairs = arguments
    try:
        with open_station({"device": device, **dict(pair.split("=", 1) for pair in pairs)}) as station:
            run = judge(station, serial, np.load(path))
    except (PixgaugeError, OSError, ValueError) as problem:
        print(f"judge_arrays: {problem}", file=sys.stderr)
        return 2
    print(run)
    return {"PASS": 0, "FAIL": 1}.get(json.loads(run)["verdict"], 2)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
