"""A good PAS6352 is not failed for the bench's mistakes, and a bad one is not excused as one."""
import shutil

import numpy as np
import pytest

from support.captures import read_pgm, write_pgm
from support.program import Program

BLACK = 17.6


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("kept"))
    return program.folder / program.json("run", "--device", "PAS6352", "--serial", "A", "--keep", "kept", status=0)["frames_folder"]


def inspect(pixgauge, kept, scenes, spoil, row):
    folder = pixgauge.write("unit/capture.ini", "[unit]\ndevice = PAS6352\n[signal]\nbits = 10\n").parent
    for pattern in scenes.split():
        for path in kept.glob(f"{pattern}.pgm"):
            shutil.copyfile(path, folder / path.name)
    spoil(folder)
    return pixgauge.inspect(folder, "--limits", pixgauge.write("l.csv", f"test,min,max,unit\n{row}\n"))


def changed(pattern, change, maxval=1023):
    def spoil(folder):
        for index, path in enumerate(sorted(folder.glob(f"{pattern}.pgm"))):
            write_pgm(path, change(read_pgm(path).astype(int), index), maxval)
    return spoil


def removed(*names):
    return lambda folder: [(folder / f"{name}.pgm").unlink() for name in names]


def rotated(*names):
    def spoil(folder):
        files = [(folder / f"{name}.pgm").read_bytes() for name in names]
        for name, contents in zip(names, files[1:] + files[:1]):
            (folder / f"{name}.pgm").write_bytes(contents)
    return spoil


def replaced(name, by):
    """By another frame like that one."""
    return lambda folder: write_pgm(folder / f"{name}.pgm", np.roll(read_pgm(folder / f"{by}.pgm"), 1, 0), 255)


def bands(frame, index):
    return BLACK + (frame - BLACK) * (1 + 0.03 * np.sin(np.arange(480)[:, None] / 25 + 2 * index))


def row_noise(frame, index):
    return frame + np.random.default_rng(index).normal(0, 9, (480, 1))


def chart(change):
    return changed("chart_corrected", lambda frame, _: change(frame.reshape(480, 320, 4)).reshape(480, 1280), 255)


RAMP, FLAT, FORMATS = "ramp* dark*", "dark* flat_0*", "???[yv] yvyu rgb*"
STUCK, BRIDGED, SNR = "stuck_lines,,0,", "bridged_lines,,0,", "SNR,34,,dB"
FORMAT, GAMMA, AE, COLOUR = "format_error,,12,DN", "gamma_error,,4,DN", "AE_error,,10,DN", "colour_error,,6,"


@pytest.mark.parametrize("scenes, spoil, row, words", [
    ("ramp*", removed("ramp_01", "ramp_02", "ramp_03"), STUCK, "does not try bit 9"),
    (RAMP, changed("ramp*", lambda frame, _: frame & ~3), STUCK, "but works in dark_01.pgm"),
    (RAMP, changed("ramp*", lambda frame, _: frame & ~3 | frame >> 8), BRIDGED, "fewer bits"),
    (FLAT, changed("flat_0*", bands), SNR, "flickers"),
    (FORMATS, rotated("yuyv", "yvyu"), FORMAT, "yuyv.pgm agrees with the other formats only when read as yvyu"),
    (FORMATS, rotated("vyuy", "rgb565", "rgb555"), FORMAT, "read as rgb565"),
    ("gamma*", rotated("gamma_on_02", "gamma_on_03"), GAMMA, "has the light of gamma_off_0"),
    ("gamma*", removed("gamma_on_02", "gamma_off_05"), GAMMA, "out of order"),
    ("ae*", rotated("ae_low", "ae_high"), AE, "ae_low.pgm and ae_high.pgm"),
    ("chart_corrected", chart(lambda pairs: pairs[::-1, ::-1]), COLOUR, "turned half round"),
    ("chart_corrected", chart(lambda pairs: pairs[:, ::-1]), COLOUR, "mirrored"),
    ("chart_corrected", chart(lambda pairs: np.roll(pairs, 25, 1)), COLOUR, "too far right")])
def test_a_mistake_gives_no_verdict(pixgauge, kept, scenes, spoil, row, words):
    run = inspect(pixgauge, kept, scenes, spoil, row)
    result = run[row.split(",")[0]]
    assert (run["verdict"], result["status"]) == ("ERROR", "MISSING") and words in result["note"]


@pytest.mark.parametrize("scenes, spoil, row", [
    (RAMP, changed("*", lambda frame, _: frame & 511), STUCK), (RAMP, changed("*", lambda frame, _: frame | 512), STUCK),
    (RAMP, changed("*", lambda frame, _: frame & 255), STUCK), (RAMP, changed("*", lambda frame, _: frame & ~4), STUCK),
    (FLAT, changed("flat_0*", row_noise), SNR), (FORMATS, replaced("yvyu", by="yuyv"), FORMAT),
    ("gamma*", lambda folder: [replaced(f"gamma_on_0{i}", by=f"gamma_off_0{i}")(folder) for i in range(1, 8)], GAMMA),
    ("ae*", replaced("ae_high", by="ae_low"), AE), ("chart_corrected", chart(lambda pairs: pairs[:, :, [0, 3, 2, 1]]), COLOUR)])
def test_a_fault_of_the_unit_still_fails(pixgauge, kept, scenes, spoil, row):
    run = inspect(pixgauge, kept, scenes, spoil, row)
    assert (run["verdict"], run.having("FAIL")) == ("FAIL", [row.split(",")[0]])


def test_bytes_in_a_deep_file_are_named_for_their_depth(pixgauge, kept):
    run = inspect(pixgauge, kept, "yuyv", changed("yuyv", lambda frame, _: frame, 65535), FORMAT)
    assert "yuyv.pgm has a depth of more than 8 bits" in run["fault"]
