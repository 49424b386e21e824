"""Noise-free capture folders, built from the datasheets' geometry and sharing nothing with the program."""
from dataclasses import dataclass, replace

import numpy as np

BLACK_MV = 50


@dataclass(frozen=True)
class Ccd:
    name: str
    mosaic: str
    width: int
    height: int
    dummy: int
    ob_left: int
    ob_right: int
    ob_top: int
    ob_bottom: int
    standard_mv: float
    fast_rows: int = 0

    def fill(self, tile, rows=None):
        """An effective area of one repeating tile."""
        tile = np.atleast_2d(np.array(tile, np.float32))
        rows = rows or self.height
        return np.tile(tile, (-(-rows // len(tile)), self.width // tile.shape[1]))[:rows]

    def raster(self, effective_mv, ob_mv=0, layout="full"):
        """The frame in mV. `ob_mv`, one level or one a row, is in every pixel but the dummy bits."""
        rows = len(effective_mv)
        if layout == "effective":
            return effective_mv + ob_mv + BLACK_MV
        top, bottom = (self.ob_top, self.ob_bottom) if rows == self.height else (0, 0)
        left = self.dummy + self.ob_left
        frame = np.full((top + rows + bottom, left + self.width + self.ob_right), BLACK_MV, np.float32)
        frame[top:top + rows, self.dummy:] += ob_mv
        frame[top:top + rows, left:left + self.width] += effective_mv
        return frame if layout == "full" else frame[:, self.dummy:].copy()


ICX205 = Ccd("ICX205AK", "RGGB", 1392, 1040, 20, 2, 40, 8, 2, 150)
ICX406 = Ccd("ICX406AQF", "RGGB", 2312, 1720, 28, 16, 56, 12, 2, 150, 215)
ICX649 = Ccd("ICX649BKA", "CYGM", 752, 582, 22, 3, 40, 12, 2, 200)
SMALL = Ccd("SMALL", "RGGB", 256, 320, 12, 3, 20, 4, 2, 150)
SMALL_CYGM = replace(SMALL, mosaic="CYGM", standard_mv=200)
SMALL_MONO = replace(SMALL, mosaic="mono")
CIS = "FC2R108-6410"

BAYER = {"flat": [[75, 150], [150, 60]], "red": [[70, 20], [20, 4]], "green": [[10, 100], [100, 16]],
         "blue": [[4, 24], [24, 50]], "sensitivity": [[55, 100], [100, 45]]}
CYGM = {"flat": [[180, 220], [180, 220], [190, 210], [190, 210]], "sensitivity": 95,
        "red": [[20, 120], [20, 120], [60, 80], [60, 80]], "green": [[110, 70], [110, 70], [60, 120], [60, 120]],
        "blue": [[30, 30], [30, 30], [50, 10], [50, 10]], "mosaic": [[100, 140], [75, 96], [100, 140], [96, 75]]}


def good_scenes(part):
    """Each scene of a perfect unit, as a tile in mV."""
    scenes = dict({"RGGB": BAYER, "CYGM": CYGM}.get(part.mosaic, {"flat": 150, "sensitivity": 100}))
    scenes |= {"dark": 1, "saturation": 1200, "smear": 5, "strobe": scenes["flat"]}
    if part.mosaic == "CYGM":
        return scenes | {"strobe": [[200], [0.2], [200], [0.2]]}
    return scenes | {"lag": 0.2}


def ini_text(sections):
    return "".join(f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)
                   for name, keys in sections.items())


def merged(sections, changes):
    return {name: sections.get(name, {}) | changes.get(name, {}) for name in sections | changes}


def write_pgm(path, counts, maxval=65535):
    samples = np.clip(np.rint(counts), 0, maxval).astype(">u2" if maxval > 255 else "u1")
    path.write_bytes(b"P5\n%d %d\n%d\n" % (counts.shape[1], counts.shape[0], maxval) + samples.tobytes())


def read_pgm(path):
    _, size, maxval, samples = path.read_bytes().split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(samples, ">u2" if int(maxval) > 255 else "u1").reshape(height, width).astype(float)


def profile_text(part, **changes):
    return ini_text(merged({
        "device": {"name": part.name, "family": "ccd", "mosaic": part.mosaic, "limits": "limits.csv"},
        "raster": {"width": part.width, "height": part.height, "dummy_columns": part.dummy, "ob_left": part.ob_left,
                   "ob_right": part.ob_right, "ob_top": part.ob_top, "ob_bottom": part.ob_bottom, "margin_x": 4,
                   "margin_y": 4},
        "conditions": {"standard_level_mv": part.standard_mv, "hot_c": 60, "room_c": 25, "readout_period_s": 0.1},
    }, changes))


def ccd_frames(part, scenes, layout="full"):
    """Each scene is a tile, an effective area, or a pair of one of those and its optical black."""
    frames = {}
    for index, (name, scene) in enumerate(scenes.items()):
        level, ob_mv = scene if isinstance(scene, tuple) else (scene, 0)
        if np.size(level) <= 8:
            level = part.fill(level, part.fast_rows if name.endswith("_fast") else None)
        frames[name] = part.raster(level, ob_mv, layout)
        frames[name][0, 0] += 1 + index  # outside every zone; keeps equal scenes from being the same frame
    return frames


def write_capture(folder, device, frames, mv_per_count=None, **sections):
    """Frames in mV: as floating point, or as PGM if mv_per_count is given."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in frames.items():
        if mv_per_count:
            write_pgm(folder / f"{name}.pgm", frame / mv_per_count)
        else:
            frame.astype("<f4").tofile(folder / f"{name}.raw")
    base = {"unit": {"device": device, "raw_type": None if mv_per_count else "f32"},
            "signal": {"mv_per_count": mv_per_count or 1}}
    (folder / "capture.ini").write_text(ini_text(merged(base, sections)))
    return folder


def write_ccd(folder, part, scenes, layout="full", limits="Sm,,-80,dB", profile=None, **options):
    """A shipped part uses its own profile and table; SMALL gets them written beside its frames."""
    hot = {name: {"temperature_c": 60} | options.pop(name, {}) for name in ("dark", "saturation")}
    frames = ccd_frames(part, scenes, layout)
    write_capture(folder, "part.ini" if part.name == "SMALL" else part.name, frames, **hot, **options)
    if part.name == "SMALL":
        (folder / "part.ini").write_text(profile_text(part, **profile or {}))
        (folder / "limits.csv").write_text(f"test,min,max,unit,temperature_c\n{limits}\n")
    return folder


CIS_COLOURS = {"color": ("red", "green", "blue"), "mono": ("red",), "white": ("rgb",)}
CIS_FRACTIONS = {"white": 1, "half": 1 / 2, "quarter": 1 / 4, "eighth": 1 / 8}
# Square bars, five pairs in 14 pixels: 71.43 to the inch, where the datasheet has 71.37.
CIS_BARS = np.where(np.cos(2 * np.pi * (np.arange(864) + 0.25) * 5 / 14) > 0, 1.0, -1.0)


def cis_scenes(mode="mono", dark=40.0, white=160.0, gamma=1.05, contrast=0.4):
    """Each scene's 864 pixels above Dref, in mV. Any argument may have a value for each pixel."""
    dark = np.zeros(864) + dark
    scenes = {"dark": dark}
    for colour in CIS_COLOURS[mode]:
        scenes |= {f"{name}_{colour}": dark + white * part**gamma for name, part in CIS_FRACTIONS.items()}
        scenes[f"mtf_{colour}"] = dark + white * (1 + contrast * CIS_BARS) / 2
    return scenes


def cis_frames(scenes, lines=9, first_clock=66):
    frames = {}
    for index, (name, pixels) in enumerate(scenes.items()):
        blocks = np.zeros((lines, 3, 360))
        blocks[:, :, first_clock - 1:first_clock + 287] = pixels.reshape(3, 288)
        blocks[:, :, :40] = -100 - index
        frames[name] = (blocks + np.array([[1170], [1200], [1245]])).reshape(lines, -1)
    return frames


def write_cis(folder, mode="mono", scenes=None, lines=9, first_clock=66, **options):
    frames = cis_frames(scenes or cis_scenes(mode), lines, first_clock)
    return write_capture(folder, CIS, frames, **options | {"unit": {"mode": mode} | options.get("unit", {})})


def with_pixel(level, pixel, other):
    """A line at one level but for one pixel, counted from 1."""
    line = np.full(864, float(level))
    line[pixel - 1] = other
    return line
