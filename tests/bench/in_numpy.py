"""The ICX406AQF's and the CIS's methods in plain NumPy, as the benchmark's baseline. Prints JSON.

It leaves out the conditions, the line defects and the log, so it flatters NumPy."""
import json
import sys
from pathlib import Path

import numpy as np


def mean_frame(folder, scene):
    frames = []
    for path in [*folder.glob(f"{scene}.pgm"), *folder.glob(f"{scene}_[0-9]*.pgm")]:
        data = path.read_bytes()
        width, height = map(int, data[:40].split()[1:3])
        frames.append(np.frombuffer(data[-2 * width * height:], ">u2").reshape(height, width))
    return np.mean(frames, axis=0)


def cell_edges(pixels, margin, inset):
    """In tiles; also the cells at which the inner zone starts and ends."""
    cuts = [-(-margin // 2), int(np.ceil(inset / 2)), int((pixels - inset) / 2), (pixels - margin) // 2]
    spans = [[start + i * (end - start) // n for i in range(n)]
             for start, end in zip(cuts, cuts[1:]) for n in [max(1, (end - start) // 16)]]
    return np.array(sum(spans, []) + cuts[3:]), slice(len(spans[0]), len(spans[0]) + len(spans[1]))


class Scene:
    def __init__(self, folder, name):
        rows = mean_frame(folder, name) * 0.1
        rows = rows if name.endswith("_fast") else rows[12:1732]
        height = len(rows) // 2 * 2
        (down, inner_rows), (across, inner_columns) = cell_edges(height, 4, height / 10), cell_edges(2312, 2, 2312 / 8)
        self.inner = inner_rows, inner_columns
        self.cells, self.average, self.centre, self.spots = [], [], [], 0
        for y, x in np.ndindex(2, 2):
            lines = rows[y:height:2]
            plane = lines[:, 44 + x:2356:2] - (lines[:, 4 + x:28:2] if name == "dark" else lines[:, 2360 + x::2]).mean()
            padded = np.pad(plane, 1, mode="edge")
            median = np.partition([padded[j:j + len(plane), i:i + 1156] for j, i in np.ndindex(3, 3)], 4, axis=0)[4]
            good = abs(plane - median) <= np.maximum(0.3 * median, 10)
            sums, counts = (np.add.reduceat(np.add.reduceat(values[:down[-1], :across[-1]], down[:-1]), across[:-1], axis=1)
                            for values in (plane * good, good.astype(int)))
            middle = np.s_[(height - 64) // 4:(height - 64) // 4 + 32, 562:594]
            self.cells.append(sums / counts)
            self.average.append(sums.sum() / counts.sum())
            self.centre.append(plane[middle][good[middle]].mean())
            self.spots += int((down[-1] - down[0]) * (across[-1] - across[0]) - counts.sum())


def ccd(folder):
    scene = {name: Scene(folder, name) for name in
             "sensitivity saturation smear flat smear_fast flat_fast shading dark red green blue strobe lag".split()}
    red, gr, gb, blue = scene["sensitivity"].centre
    shading = scene["shading"].cells[1]
    values = {"Sg": (gr + gb) / 2 * 100 / 30, "Rr": 2 * red / (gr + gb), "Rb": 2 * blue / (gr + gb),
              "Vsat": np.min(scene["saturation"].cells), "SHg_outer": 100 * np.ptp(shading) / scene["shading"].average[1],
              "SHg_inner": 100 * np.ptp(shading[scene["shading"].inner]) / scene["shading"].average[1],
              "Vdt": np.mean(scene["dark"].average), "Lag": 100 * scene["lag"].average[1] / scene["strobe"].average[1],
              "spots_dark": scene["dark"].spots, "spots_lit": scene["flat"].spots}
    for mode in ("", "_fast"):
        values["Sm" + mode] = 20 * np.log10(np.max(scene["smear" + mode].cells) / np.mean(scene["flat" + mode].average) / 5000)
    for colour in ("red", "green", "blue"):
        _, gr, gb, _ = scene[colour].average
        values["Lc" + colour[0]] = 200 * abs(gr - gb) / (gr + gb)
    return values


def cis(folder):
    def line(scene):
        blocks = mean_frame(folder, scene).mean(axis=0).reshape(3, 360) * 0.5
        return (blocks[:, 65:353] - blocks[:, 54:62].mean(axis=1, keepdims=True)).ravel()[7:857]

    dark = line("dark")
    values = {"Vdmin": dark.min(), "Ud": np.ptp(dark)}
    for colour in ("red", "green", "blue"):
        white, *reduced, target = (line(f"{take}_{colour}") - dark for take in ("white", "half", "quarter", "eighth", "mtf"))
        windows = np.lib.stride_tricks.sliding_window_view(target / white, 6)
        values |= {f"Vpmax_{colour}": (white + dark).max() - dark.min(), f"UEp_{colour}": 100 * np.ptp(white) / white.max(),
                   f"MTF_{colour}": 100 * np.ptp(windows, axis=1).min(),
                   f"Gamma_{colour}": np.polyfit(np.log([1, 1 / 2, 1 / 4, 1 / 8]), np.log(np.mean([white, *reduced], axis=1)), 1)[0],
                   f"LU_{colour}": 100 * max(abs(part / white - (part / white).mean()).max() for part in reduced)}
    return values


if __name__ == "__main__":
    print(json.dumps({"ccd": ccd, "cis": cis}[sys.argv[1]](Path(sys.argv[2]))))
