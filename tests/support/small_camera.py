"""A capture of a small camera with no black columns, whose frames each test writes in its own way."""
import numpy as np

from support.captures import ini_text, merged

WIDTH, HEIGHT, BLACK = 128, 96, 200


def scene(tile, seed=0, shape=(HEIGHT, WIDTH)):
    """Whole counts: black, a repeating tile above it, and noise."""
    tile = np.atleast_2d(tile)
    levels = np.tile(tile, (shape[0] // len(tile), shape[1] // tile.shape[1]))
    return np.rint(BLACK + levels + np.random.default_rng(seed).normal(0, 2, shape)).astype(int)


def write_camera(pixgauge, limits="S,1,,DN", mosaic="mono", profile=None, **sections):
    pixgauge.write("unit/part.ini", ini_text(merged({
        "device": {"name": "CAM", "family": "ccd", "mosaic": mosaic},
        "raster": {"width": WIDTH, "height": HEIGHT, "margin_x": 4, "margin_y": 4},
        "method": {"spot_floor": 20, "sensitivity_exposure_s": "1/30"}}, profile or {})))
    pixgauge.write("unit/limits.csv", f"test,min,max,unit\n{limits}\n")
    return pixgauge.write("unit/capture.ini", ini_text(merged({
        "unit": {"device": "part.ini", "limits": "limits.csv"}, "signal": {"black_counts": BLACK}}, sections))).parent
