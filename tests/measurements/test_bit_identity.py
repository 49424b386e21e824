"""Each vector path and each thread count gives the same bits, at odd sizes and extreme values too."""
import numpy as np
import pytest

from support.captures import write_pgm

WAYS = [("", 1), ("", 2), ("", 7), ("portable", 1), ("portable", 3)]


def each_way(pixgauge, job):
    outcomes = []
    for kernels, threads in WAYS:
        pixgauge.env |= {"PIXGAUGE_KERNELS": kernels, "PIXGAUGE_THREADS": str(threads)}
        outcomes.append(job())
    assert all(outcome == outcomes[0] for outcome in outcomes)
    return outcomes[0]


@pytest.mark.parametrize("seed", range(12))
def test_results_and_corrected_frames(pixgauge, tmp_path, seed):
    random = np.random.default_rng(seed)
    width, height = (int(side) for side in random.integers(70, 260, 2))
    pixgauge.write("unit/part.ini", f"[device]\nname = ODD\nfamily = ccd\nmosaic = {('mono', 'RGGB')[seed % 2]}\n"
                                    f"[raster]\nwidth = {width}\nheight = {height}\n[method]\nspot_floor = 30\n")
    is_float = seed % 3 == 0
    pixgauge.write("unit/capture.ini", "[unit]\ndevice = part.ini\nlimits = l.csv\nraw_type = f32\n"
                                       "[signal]\nblack_counts = 30\nblack_clamp = off\n")
    pixgauge.write("unit/l.csv", "test,min,max,unit\nVdt,,1e9,DN\n")
    for scene, level in (("dark", 300), ("flat", 30000), ("saturation", 64000), ("smear", 900)):
        places = random.integers(0, width * height, 4)
        for repeat in range(1 + seed % 4):
            frame = random.normal(level, level ** 0.5 * (1 + seed % 3) / 2, (height, width))
            frame.flat[places] = (1e-30, 1e9, -1e9, 3e-5) if is_float else (0, 1, 65534, 65535)
            if is_float:
                frame.astype("<f4").tofile(tmp_path / f"unit/{scene}_{repeat}.raw")
            else:
                write_pgm(tmp_path / f"unit/{scene}_{repeat}.pgm", frame.clip(0, 65535))
    results, _ = each_way(pixgauge, lambda: [pixgauge.inspect("unit", status=0)[key] for key in ("results", "defects")])
    assert sum(result["value"] is not None for result in results) > 8

    def corrected():
        pixgauge("calibrate", "unit", "--out", "tables", status=0)
        pixgauge("correct", "tables", next(tmp_path.glob("unit/flat_0.*")), "--out", "out.pgm", status=0)
        return (tmp_path / "tables/table.bin").read_bytes(), (tmp_path / "out.pgm").read_bytes()

    assert is_float or each_way(pixgauge, corrected)
