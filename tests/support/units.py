"""Noisy units with a lens, a fixed pattern and some bad pixels, and the ways in which a bench spoils their frames."""
from dataclasses import replace

import numpy as np

from support.captures import BLACK_MV, CIS, SMALL, cis_frames, good_scenes, ini_text, merged, profile_text, write_pgm

MV_PER_COUNT = 0.1
BLACK = BLACK_MV / MV_PER_COUNT
LIMITS = {
    "RGGB": "Sg,320,,mV\nRr,0.4,0.7,\nRb,0.3,0.6,\nVsat,450,,mV\nSHg_outer,,25,%\nVdt,,16,mV\ndVdt,,4,mV\n"
            "Lcr,,3.8,%\nLcg,,3.8,%\nLcb,,3.8,%\n",
    "CYGM": "S,715,,mV\nRMgG,1.08,1.48,\nYsat,1000,,mV\nSHy_outer,,25,%\nYdt,,2,mV\nFcr,,5,%\nFcb,,5,%\nLcr,,3,%\nLcg,,3,%\n",
    "mono": "S,320,,mV\nVsat,450,,mV\nSH_outer,,25,%\nVdt,,16,mV\ndVdt,,4,mV\n",
}
COMMON_LIMITS = "Sm,,-80,dB\nLag,,0.5,%\nspots_dark,,80,\nspots_lit,,80,\nline_defects,,0,\npatch_lit,,10,%\nstreak_lit,,10,%\n"
UNSHADED = ("dark", "smear", "saturation", "bias", "unlit")


class Frames:
    """Frames in counts by their file's stem, to be changed and then saved."""

    def __init__(self, sections):
        self.frames, self.sections, self.files, self.maxval = {}, sections, {}, 65535

    def change(self, change, *names):
        for name in names or list(self.frames):
            self.frames[name] = np.array(change(self.frames[name]), float)
        return self

    def paste(self, name, where, counts):
        self.frames[name][where] = counts
        return self

    def swap(self, a, b):
        self.frames[a], self.frames[b] = self.frames[b], self.frames[a]
        return self

    def keep(self, *names):
        self.frames = {name: self.frames[name] for name in names}
        return self

    def state(self, section, **keys):
        self.sections = merged(self.sections, {section: keys})
        return self

    def save(self, pixgauge):
        folder = pixgauge.write("unit/capture.ini", ini_text(self.sections)).parent
        for old in folder.glob("*.pgm"):
            old.unlink()
        for name, text in self.files.items():
            pixgauge.write(f"unit/{name}", text)
        for name, counts in self.frames.items():
            write_pgm(folder / f"{name}.pgm", counts, self.maxval)
        return folder

    def inspect(self, pixgauge, **options):
        return pixgauge.inspect(self.save(pixgauge), **options)


class Area(Frames):
    """`scenes` replace a perfect unit's tiles, in mV. Without black columns it has bias and unlit scenes too."""

    def __init__(self, mosaic="RGGB", layout="full", seed=1, repeats=1, size=None, **scenes):
        hot = {"temperature_c": 60}
        super().__init__({"unit": {"device": "part.ini"}, "dark": hot, "saturation": hot,
                          "signal": {"mv_per_count": MV_PER_COUNT, "bits": 14, "black_clamp": "off"}})
        self.part = replace(SMALL, mosaic=mosaic, standard_mv=200 if mosaic == "CYGM" else 150)
        self.part = replace(self.part, width=size[0], height=size[1]) if size else self.part
        self.layout, self.random = layout, np.random.default_rng(seed)
        self.files = {"part.ini": profile_text(self.part), "limits.csv": "test,min,max,unit\n" + LIMITS[mosaic] + COMMON_LIMITS}
        y, x = np.mgrid[-1:1:self.part.height * 1j, -1:1:self.part.width * 1j]
        self.response = (1.03 - 0.045 * (x * x + y * y)) * self.random.normal(1, 0.005, x.shape)
        self.hot_mv = np.zeros(x.shape)
        places = self.random.choice((self.part.height // 16 - 2) * (self.part.width // 16 - 2), 24, replace=False)
        rows, columns = (16 * (1 + side) + self.random.integers(0, 4, 24) for side in np.divmod(places, self.part.width // 16 - 2))
        self.response[rows[:12], columns[:12]] = 0.05
        self.hot_mv[rows[12:], columns[12:]] = 300
        self.tiles = good_scenes(self.part) | {"dark": 1 if mosaic == "CYGM" else 8} | scenes
        if layout == "effective":
            self.tiles |= {"bias": 0, "unlit": 0}
        for name in self.tiles:
            for repeat in range(repeats):
                self.frames[f"{name}_{repeat + 1}" if repeats > 1 else name] = self.take(name)

    def take(self, name, times=1):
        """A fresh frame of a scene, in so many times its light."""
        tile = np.array(self.tiles[name]) * times
        if name == "dark":
            mv = self.part.raster(self.hot_mv, tile, self.layout)
        else:
            light = self.part.fill(tile) * (1 if name in UNSHADED else self.response) + self.hot_mv * (name not in ("bias", "unlit"))
            mv = self.part.raster(light, 0, self.layout)
        noise = np.sqrt(0.06 + 0.012 * np.abs(mv - BLACK_MV)) * self.random.standard_normal(mv.shape, np.float32)
        return np.rint((mv + noise) / MV_PER_COUNT)

    def retake(self, name, of, times=1):
        self.frames[name] = self.take(of, times)
        return self

    def left_over(self, name, scene, **scenes):
        self.frames[name] = Area(self.part.mosaic, self.layout, seed=2, **scenes).frames[scene]
        return self

    def pixels(self, name):
        top, left = (0, 0) if self.layout == "effective" else (self.part.ob_top, self.part.dummy + self.part.ob_left)
        return self.frames[name][top:top + self.part.height, left:left + self.part.width]


class Line(Frames):
    """An FC2R108-6410 in mono mode. `white` and `contrast` may have a value for each pixel."""

    def __init__(self, white=160, contrast=0.45, gamma=1.05, lines=16, seed=1):
        super().__init__({"unit": {"device": CIS, "mode": "mono"}, "signal": {"mv_per_count": 0.5, "bits": 12}})
        self.random, self.lines = np.random.default_rng(seed), lines
        self.dark = self.random.uniform(40, 60, 864)
        self.white = white * (1 - 0.2 * np.linspace(-1, 1, 864) ** 2) * self.random.normal(1, 0.01, 864)
        self.white[:7] = self.white[857:] = 5
        self.light("dark", 0).bars(contrast)
        for name, part in (("white", 1), ("half", 1 / 2), ("quarter", 1 / 4), ("eighth", 1 / 8)):
            self.light(f"{name}_red", part ** gamma)

    def light(self, name, of_white):
        mv, = cis_frames({name: self.dark + self.white * of_white}, self.lines).values()
        self.frames[name] = np.rint((mv + self.random.standard_normal(mv.shape)) / 0.5)
        return self

    def bars(self, contrast=0.45, lppi=71.37, level=1, name="mtf_red"):
        return self.light(name, level * (1 + contrast * np.cos(2 * np.pi * np.arange(864) * lppi / 200 + 1)) / 2)

    def late(self, block, clocks, *names):
        for name in names or self.frames:
            at = np.s_[:, 360 * block:360 * block + 360]
            self.frames[name][at] = np.roll(self.frames[name][at], clocks, 1)
        return self


def assert_withheld(run, test, *words):
    """No verdict, no value for the test, and a note that says why."""
    assert (run["verdict"], run[test]["status"], run[test]["value"]) == ("ERROR", "MISSING", None), run.having("FAIL")
    assert all(word in run[test]["note"] for word in words), run[test]["note"]


def assert_fault(run, *words):
    """A fault of the whole capture leaves no value from any frame."""
    assert run["verdict"] == "ERROR" and all(word in (run["fault"] or "") for word in words), (run["fault"], run["results"])
    assert set(run.values().values()) == {None}
