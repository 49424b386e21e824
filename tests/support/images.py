"""Writers of image files, made from the formats' own documents and sharing nothing with the program."""
import struct

import numpy as np
import tifffile

PACKED_BITS = {"raw10": 10, "raw12": 12, "mono10p": 10, "mono12p": 12, "mono10packed": 10, "mono12packed": 12}


def fits_unit(samples=None, bitpix=16, is_extension=False, **keys):
    """A header and its data. An underscore in a key stands for a hyphen."""
    shape = () if samples is None else samples.shape[::-1]
    cards = {"XTENSION": "IMAGE   "} if is_extension else {"SIMPLE": True}
    cards |= {"BITPIX": bitpix, "NAXIS": len(shape)} | {f"NAXIS{i + 1}": size for i, size in enumerate(shape)}
    cards |= {"PCOUNT": 0, "GCOUNT": 1} if is_extension else {}
    cards |= {"BZERO": 32768} if bitpix == 16 else {}
    cards |= {key.replace("_", "-"): value for key, value in keys.items()}
    texts = (f"'{value}'" if isinstance(value, str) else f"{'T' if value is True else value:>20}" for value in cards.values())
    header = "".join(f"{key:8}= {text}".ljust(80) for key, text in zip(cards, texts)) + "END"
    body = b"" if samples is None else ((samples - 32768).astype(">i2") if bitpix == 16 else samples.astype(">f4")).tobytes()
    return header.ljust(2880).encode() + body + bytes(-len(body) % 2880)


def write_fits(path, samples, bitpix=16, **keys):
    path.write_bytes(fits_unit(samples, bitpix, **keys))


def packed(counts, raw_type):
    """Each row as bytes, with its last group of samples filled up with zeros."""
    bits = PACKED_BITS[raw_type]
    group = 4 if raw_type in ("raw10", "mono10p") else 2
    groups = np.pad(np.array(counts, np.int64), ((0, 0), (0, -counts.shape[1] % group))).reshape(len(counts), -1, group)
    tops, lows = groups >> bits - 8, groups & (1 << bits - 8) - 1
    if raw_type.startswith("raw"):
        parts = [tops, (lows << np.arange(group) * (bits - 8)).sum(2, keepdims=True)]
    elif raw_type.endswith("packed"):
        parts = [tops[..., :1], lows[..., :1] | lows[..., 1:] << 4, tops[..., 1:]]
    else:
        parts = [(groups << np.arange(group) * bits).sum(2, keepdims=True) >> np.arange(0, group * bits, 8) & 255]
    return np.concatenate(parts, 2).reshape(len(counts), -1).astype("u1")


def lossless_jpeg(counts, bits=16, components=2, predictor=1, restart_rows=0):
    """ITU-T T.81, annex H, with a Huffman table of seven codes of three bits and ten of seven."""
    rows = np.array(counts, int).tolist()
    width = len(rows[0]) // components
    codes = [f"{size:03b}" for size in range(7)] + [f"{0b1110000 + i:07b}" for i in range(10)]

    def segment(marker, *body):
        return bytes([255, marker]) + struct.pack(">H", len(body) + 2) + bytes(body)

    def coded(row, above):
        for x, sample in enumerate(row):
            if x < components:
                guess = above[x] if above else 1 << bits - 1
            elif not above:
                guess = row[x - components]
            else:
                a, b, c = row[x - components], above[x], above[x - components]
                guess = (a, b, c, a + b - c, a + (b - c >> 1), b + (a - c >> 1), (a + b) // 2)[predictor - 1]
            difference = (sample - guess + 32767) % 65536 - 32767
            size = abs(difference).bit_length()
            yield codes[size] + (f"{difference - (difference < 0) & (1 << size) - 1:0{size}b}" if 0 < size < 16 else "")

    step = restart_rows or len(rows)
    out = b"\xff\xd8" + segment(0xC3, bits, *struct.pack(">HH", len(rows), width), components,
                                *(byte for i in range(components) for byte in (i, 0x11, 0)))
    out += segment(0xC4, 0, 0, 0, 7, 0, 0, 0, 10, *[0] * 9, *range(17))
    out += segment(0xDD, *struct.pack(">H", restart_rows * width)) if restart_rows else b""
    out += segment(0xDA, components, *(byte for i in range(components) for byte in (i, 0)), predictor, 0, 0)
    for run, first in enumerate(range(0, len(rows), step)):
        part = rows[first:first + step]
        text = "".join(code for row, above in zip(part, [None, *part]) for code in coded(row, above))
        text += "1" * (-len(text) % 8)
        out += bytes([255, 0xD0 + (run - 1) % 8]) if run else b""
        out += int(text, 2).to_bytes(len(text) // 8, "big").replace(b"\xff", b"\xff\x00")
    return out + b"\xff\xd9"


def write_dng(path, counts, pattern="RGGB", tags=(), first_tags=(), tile=None, encode=None, **options):
    """The raw image behind a colour preview. With `encode`, its tiles are compressed by that."""
    counts = counts.astype("u2")
    colours = bytes("RGB".index(letter) for letter in pattern)
    with tifffile.TiffWriter(path, **options) as dng:
        dng.write(np.full((12, 16, 3), (9, 99, 199), "u1"), subfiletype=1, subifds=1, metadata=None,
                  extratags=[(50706, "B", 4, (1, 4, 0, 0)), (271, "s", 0, "Maker"), (272, "s", 0, "Model"), *first_tags])
        dng.write(counts, photometric="cfa", tile=tile, metadata=None,
                  extratags=[(33421, "H", 2, (2, 2)), (33422, "B", 4, colours), *tags])
    if not encode:
        return
    height, width = tile or counts.shape
    whole = np.pad(counts, ((0, -counts.shape[0] % height), (0, -counts.shape[1] % width)))
    pieces = [encode(whole[y:y + height, x:x + width]) for y in range(0, len(whole), height) for x in range(0, whole.shape[1], width)]
    offsets = np.cumsum([path.stat().st_size, *map(len, pieces[:-1])]).tolist()
    path.write_bytes(path.read_bytes() + b"".join(pieces))
    with tifffile.TiffFile(path, mode="r+b") as dng:
        raw = dng.pages[0].pages[0].tags
        raw["Compression"].overwrite(7)
        raw["TileOffsets" if tile else "StripOffsets"].overwrite(offsets)
        raw["TileByteCounts" if tile else "StripByteCounts"].overwrite([len(piece) for piece in pieces], dtype="I")
