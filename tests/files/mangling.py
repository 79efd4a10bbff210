"""Seeded damage to a file."""

SCRAPS = [
    *(bytes([code]) for code in b"\0\n\r\t ,;|\"'#-.e0\xff\xc3"),
    *(b"nan", b"1e999", b"1e300", b"9" * 400, b"//", b"sep=,\n", b"\xef\xbb\xbf", b"EPSG:4326\n"),
    *(word.encode() for word in ("x", "lat", "easting", "id", "(ft)", "°", "²", "٣", " m", "\x85")),
]


def mangle(data, chance):
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at, lines = chance.randrange(len(data) + 1), data.split(b"\n")
        match chance.randrange(7):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + data[at + chance.randrange(1, 30) :]
            case 2:
                data = data[:at] + chance.choice(SCRAPS) + data[at + chance.randrange(2) :]
            case 3:
                data = data.replace(data[at : at + 1] or b",", chance.choice(SCRAPS[:18]))
            case 4:
                lines.insert(chance.randrange(len(lines)), chance.choice(lines))
                data = b"\n".join(lines)
            case 5:
                del lines[chance.randrange(len(lines))]
                data = b"\n".join(lines)
            case _:
                at = min(at, chance.randrange(40))
                data = data[:at] + chance.choice(SCRAPS) + data[at:]
    return data
