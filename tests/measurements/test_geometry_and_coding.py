"""A fault of the whole capture makes the unit an ERROR, and the setting that its message names mends it."""
import re

import numpy as np
import pytest

from support.captures import write_pgm
from support.small_camera import scene, write_camera
from support.units import BLACK, Area, Line, assert_fault

FLIPS = {"x": np.fliplr, "y": np.flipud, "xy": np.flip}


def advice(run):
    return dict(re.findall(r"(flip|skip_\w+|inverted|bits|mv_per_count) = (\w+(?:\.\d+)?)", run["fault"]))


@pytest.mark.parametrize("mosaic", ["RGGB", "CYGM", "mono"])
@pytest.mark.parametrize("flip", FLIPS)
def test_a_flip_shows_in_the_black_edges(pixgauge, mosaic, flip):
    unit = Area(mosaic).change(FLIPS[flip])
    run = unit.inspect(pixgauge)
    assert_fault(run, "flat.pgm", f"flip = {flip} ")
    unit.state("signal", **advice(run)).inspect(pixgauge, status=0)


def test_a_flip_that_is_stated_and_not_there(pixgauge):
    assert_fault(Area().state("signal", flip="y").inspect(pixgauge), "flip = none")


@pytest.mark.parametrize("flip", FLIPS)
def test_a_flip_shows_in_the_colours(pixgauge, flip):
    unit = Area(layout="effective").change(FLIPS[flip])
    assert_fault(unit.inspect(pixgauge), f"flip = {flip} ")
    unit.state("signal", flip=flip).inspect(pixgauge, status=0)


def test_the_greens_show_the_phase_without_colour_scenes(pixgauge):
    assert_fault(Area(layout="effective").keep("sensitivity", "unlit").change(np.fliplr).inspect(pixgauge), "sensitivity.pgm", "greens")


@pytest.mark.parametrize("rows, columns", [(1, 0), (2, 0), (3, 0), (0, 1), (2, 1)])
def test_the_phase_of_complementary_colours(pixgauge, rows, columns):
    run = Area("CYGM", "effective").change(lambda a: np.roll(a, (rows, columns), (0, 1))).inspect(pixgauge)
    assert_fault(run, f"{columns} column and {rows} rows out of phase")


@pytest.mark.parametrize("name", ["dark", "sensitivity", "blue", "smear", "saturation"])
def test_one_mirrored_scene(pixgauge, name):
    assert_fault(Area(dark=23).change(np.fliplr, name).inspect(pixgauge), f"{name}.pgm is mirrored")


@pytest.mark.parametrize("mosaic", ["RGGB", "mono"])
@pytest.mark.parametrize("late, axis, words", [(1, 1, "1 column late"), (-2, 1, "2 columns early"), (40, 1, "40 columns late"),
                                               (2, 0, "2 rows late"), (-1, 0, "1 row early")])
def test_a_shift(pixgauge, mosaic, late, axis, words):
    assert_fault(Area(mosaic).change(lambda a: np.roll(a, late, axis)).inspect(pixgauge), words, "skip_")


def test_padding_that_is_skipped_on_the_wrong_side(pixgauge):
    unit = Area().change(lambda a: np.pad(a, ((0, 0), (0, 6)), constant_values=BLACK)).state("signal", skip_columns=6)
    run = unit.inspect(pixgauge)
    assert advice(run) == {"skip_columns": "0", "skip_columns_after": "6"}
    unit.state("signal", **advice(run)).inspect(pixgauge, status=0)


@pytest.mark.parametrize("where", [np.s_[:, :3], np.s_[:, -3:], np.s_[:3], np.s_[-3:]])
def test_a_dead_edge_is_not_a_shift(pixgauge, where):
    unit = Area()
    unit.response[where] = 0
    for name in unit.tiles:
        unit.retake(name, name)
    unit.inspect(pixgauge, status=0)


def test_the_wrong_polarity(pixgauge):
    unit = Area().change(lambda a: 16383 - a)
    run = unit.inspect(pixgauge)
    assert_fault(run, "inverted = yes")
    unit.state("signal", **advice(run)).inspect(pixgauge, status=0)


@pytest.mark.parametrize("make, shift", [(Area, 2), (Line, 4)])
@pytest.mark.parametrize("states_bits", [True, False])
def test_left_justified_samples(pixgauge, make, shift, states_bits):
    expected = make().inspect(pixgauge).values()
    unit = make().change(lambda a: np.minimum(a, 16383) * 2**shift)
    run = (unit if states_bits else unit.state("signal", bits=None)).inspect(pixgauge)
    assert_fault(run, "left-justified", f"{2**shift} times")
    assert unit.state("signal", **advice(run)).inspect(pixgauge, status=0).values() == pytest.approx(expected, abs=1e-3)


def test_left_justified_samples_whose_scale_allows_for_it(pixgauge):
    Area().change(lambda a: np.minimum(a, 16383) * 4).state("signal", bits=None, mv_per_count=0.025).inspect(pixgauge, status=0)
    folder = write_camera(pixgauge, signal={"black_counts": 3200})
    for old in folder.glob("*.pgm"):
        old.unlink()
    write_pgm(folder / "sensitivity.pgm", scene(1000) * 16)
    pixgauge.write("unit/capture.ini", (folder / "capture.ini").read_text() + "[sensitivity]\nexposure_s = 1/30\n")
    assert "left-justified by 4 bits" in pixgauge.inspect(folder, status=0)["S"]["note"]


def test_one_left_justified_scene(pixgauge):
    run = Area().change(lambda a: a * 4, "sensitivity").state("signal", bits=None).inspect(pixgauge)
    assert_fault(run,  "sensitivity.pgm is left-justified")


@pytest.mark.parametrize("make", [Area, Line])
@pytest.mark.parametrize("bits", [None, 14])
def test_the_wrong_byte_order(pixgauge, make, bits):
    assert_fault(make().change(lambda a: a.astype("u2").byteswap()).state("signal", bits=bits).inspect(pixgauge), "byte order")


def pack(counts, bits, tops_first):
    """As MIPI does, or as a stream of bits from the lowest."""
    groups = counts.reshape(-1, 8 // (bits - 8))
    if tops_first:
        lows = sum((groups[:, i] & (1 << bits - 8) - 1) << i * (bits - 8) for i in range(groups.shape[1]))
        return np.column_stack([groups >> bits - 8, lows]).astype("u1").tobytes()
    return np.packbits((counts.reshape(-1, 1) >> np.arange(bits) & 1).astype("u1"), bitorder="little").tobytes()


@pytest.mark.parametrize("bits, frames, tops_first, cure", [(12, 4, True, "raw12"), (12, 4, False, "mono12p"), (10, 8, True, "raw10"),
                                                            (10, 8, False, "mono10p")])
@pytest.mark.parametrize("level", [0, 700])
def test_packed_samples_read_as_plain_ones(pixgauge, bits, frames, tops_first, cure, level):
    folder = write_camera(pixgauge)
    (folder / "sensitivity.raw").write_bytes(b"".join(pack(scene(level, seed), bits, tops_first) for seed in range(frames)))
    assert_fault(pixgauge.inspect(folder), "sensitivity.raw", "packed", cure)
