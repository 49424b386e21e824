"""Writes small files of each format that we parse ourselves into the folder named, to seed the fuzzer."""
import gzip
import sys
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from support.images import lossless_jpeg

folder = Path(sys.argv[1])
counts = np.arange(24, dtype="u1").reshape(4, 6) * 9
for mode in ("L", "RGB", "RGBA"):
    Image.fromarray(counts).convert(mode).save(folder / f"{mode}.bmp")
Image.fromarray(counts).convert("RGB").save(folder / "rgb.ppm")
np.save(folder / "words.npy", counts.astype(">u2"))
np.save(folder / "fortran.npy", np.asfortranarray([counts, counts], "f2"))
(folder / "pgm.gz").write_bytes(gzip.compress(b"P5 2 2 255\n1234"))
(folder / "lossless.jpg").write_bytes(lossless_jpeg(counts, 12, 2, 5, restart_rows=2))
(folder / "trace.csv").write_text("t,CH1\n" + "".join(f"{i},1.5\n" for i in range(33)))
tifffile.imwrite(folder / "tags.tif", counts, metadata=None, extratags=[
    (274, "H", 1, 3), (33422, "B", 4, (0, 1, 1, 2)), (33434, "2I", 1, (1, 25)), (34664, "I", 1, 8), (50712, "H", 3, (1, 2, 9)),
    (50717, "H", 1, 9), (50829, "H", 4, (1, 1, 4, 6))])
