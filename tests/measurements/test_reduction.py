"""The one-pass reduction against a plain one, on frames noisy enough to test every shortcut."""
import numpy as np
import pytest

from support.captures import SMALL_MONO, write_ccd


def plain_reduction(frame, part):
    """The spot count and the mean without spots, over the outer zone."""
    left = part.dummy + part.ob_left
    rows = frame[part.ob_top:part.ob_top + part.height].astype(float)
    spots, means = 0, []
    for y, x in np.ndindex(2, 2):
        first = 4 + (x + left) % 2
        plane = rows[y::2, left + x:left + part.width:2] - rows[y::2, first:part.dummy:2].mean()
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(plane, 1, mode="edge"), (3, 3))
        median = np.median(windows, axis=(2, 3))
        is_spot = abs(plane - median) > np.maximum(0.3 * median, 10)
        spots += is_spot.sum()
        means.append(plane[~is_spot].mean())
    return spots, np.mean(means)


@pytest.mark.parametrize("seed", range(6))
def test_spots_are_exact_even_when_black_drifts_down_the_frame(pixgauge, tmp_path, seed):
    random = np.random.default_rng(seed)
    part = SMALL_MONO
    folder = write_ccd(tmp_path / "unit", part, {"dark": 0}, profile={"raster": {"margin_x": 0, "margin_y": 0}})
    frame = part.raster(random.normal(20 * seed, 4 + 2 * seed, (part.height, part.width)))
    frame[:, :part.dummy] += np.linspace(-40, 40, len(frame))[:, None] * (-1)**seed
    frame.astype("<f4").tofile(folder / "dark.raw")
    spots, mean = plain_reduction(frame, part)
    values = pixgauge.inspect(folder).values()
    assert values["spots_dark"] == spots > 100
    assert values["Vdt"] == pytest.approx(mean, abs=1e-4)
