import struct
from dataclasses import replace

import numpy as np
import pytest

import stripgui
from stripgui.errors import InputError
from stripgui.project.edits import scale_strips
from tests.files.clouds.conftest import inside, job, truth

XYZ = inside(6).astype("f4").astype(float)
FACES = [(0, 1, 2), (1, 2, 3, 4), (2, 3, 4), (3, 4, 5)]
ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


def mesh(form, xyz=XYZ):
    header = (
        f"ply\nformat {form} 1.0\ncomment theirs\nelement vertex 6\n"
        + "".join(f"property float {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz"))
        + "property uchar red\nelement face 4\nproperty list uchar int vertex_indices\n"
        "property short label\nend_header\n"
    )
    rows = [("6fB", *place, 0.6, 0.0, 0.8, 200 + n) for n, place in enumerate(xyz.tolist())]
    rows += [(f"B{len(face)}ih", len(face), *face, -7) for face in FACES]
    if order := ORDERS[form]:
        return header.encode() + b"".join(struct.pack(order + row[0], *row[1:]) for row in rows)
    return (header + "".join(" ".join(map(str, row[1:])) + "\n" for row in rows)).encode()


def read_back(path, form):
    header, body = path.read_bytes().split(b"end_header\n")
    assert b"property double x\nproperty double y\nproperty double z\nproperty float nx" in header
    assert b"comment theirs" in header
    if not (order := ORDERS[form]):
        rows = [tuple(map(float, line.split())) for line in body.splitlines()]
        return np.array(rows[:6]), [row[1:] for row in rows[6:]]
    vertices, faces = list(struct.iter_unpack(order + "3d3fB", body[: 6 * 37])), []
    body = body[6 * 37 :]
    while body:
        faces.append(struct.unpack_from(f"{order}x{body[0]}ih", body))
        body = body[3 + 4 * body[0] :]
    return np.array(vertices), faces


@pytest.mark.parametrize("form", ORDERS)
def test_a_mesh_keeps_all_and_turns_its_normals(done, save, tmp_path, form):
    done.apply(save(mesh(form), "in.ply"), out := tmp_path / "out.ply")
    vertices, faces = read_back(out, form)
    assert np.abs(vertices[:, :3] - truth(XYZ)).max() < 1e-4
    assert np.abs(vertices[:, 3:6] - [0, 0.6, 0.8]).max() < 1e-6
    assert vertices[:, 6].tolist() == list(range(200, 206))
    assert faces == [(*face, -7) for face in FACES]
    assert b"EPSG:32617" in out.read_bytes()


@pytest.mark.parametrize("form", ORDERS)
def test_a_mirrored_and_stretched_mesh_keeps_its_outside(save, tmp_path, form):
    """The file has z reversed, and in half units."""
    project = job()
    as_read = replace(project.strips[0], xyz=project.strips[0].xyz * [1, 1, -2])
    done = stripgui.adjust(scale_strips(replace(project, strips=(as_read,)), 2, -0.5))
    done.apply(save(mesh(form, XYZ * [1, 1, -2]), "in.ply"), out := tmp_path / "out.ply")
    vertices, faces = read_back(out, form)
    assert np.abs(vertices[:, :3] - truth(XYZ)).max() < 1e-4
    assert np.abs(vertices[:, 3:6] - np.array([0, 0.6, -1.6]) / np.hypot(0.6, 1.6)).max() < 1e-6
    assert faces == [(*face[::-1], -7) for face in FACES]


@pytest.mark.parametrize("form", ORDERS)
def test_a_damaged_ply_is_refused(done, save, tmp_path, form):
    data = mesh(form)
    damaged = [data[:size] for size in range(0, len(data) - 3, 13)]
    damaged += [data.replace(*pair) for pair in ((b"face 4", b"face 3"), (b"float x", b"real x"))]
    damaged += [data.replace(b"vertex 6", b"vertex 600000000000"), data.replace(b" z\n", b" w\n")]
    for one in damaged:
        with pytest.raises(InputError, match=r"in\.ply"):
            done.apply(save(one, "in.ply"), tmp_path / "out.ply")
    assert [path.name for path in tmp_path.iterdir()] == ["in.ply"]


def test_a_point_that_is_no_number_stays_so(done, save, tmp_path):
    form, xyz = "binary_little_endian", np.vstack([[np.nan] * 3, XYZ[1:]])
    done.apply(save(mesh(form, xyz), "in.ply"), out := tmp_path / "out.ply")
    np.testing.assert_allclose(read_back(out, form)[0][:, :3], truth(xyz), rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("Example_colors.ply", 7817),
        ("mesh.ply", 4),
        ("simple_binary.ply", 3),
        ("text_extradim.ply", 1),
    ],
)
def test_other_programs_files(shared, tmp_path, name, count):
    source, out = shared / "clouds" / name, tmp_path / "out.ply"
    stripgui.adjust(job(xyz=inside(30) - [200, 50, 15])).apply(source, out)
    before, after = (path.read_bytes().split(b"end_header")[1] for path in (source, out))
    if b"format ascii" in out.read_bytes():
        old, new = (
            np.loadtxt(one.strip().splitlines()[:count], ndmin=2) for one in (before, after)
        )
        assert before.split()[-4:] == after.split()[-4:]
    else:
        rest = ("rest", "u1", (3 * (count > 3),))
        old = np.frombuffer(before[1:], [("xyz", "<f4", (3,)), rest], count)
        new = np.frombuffer(after[1:], [("xyz", "<f8", (3,)), rest])
        assert np.array_equal(old["rest"], new["rest"])
        old, new = old["xyz"].astype(float), new["xyz"]
    assert np.abs(new[:, :3] - truth(old[:, :3])).max() < 1e-4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10 20.5 3", "499959.0000 4500020.0000 106.0000"),
        ("1\n10 20.5 3 -1200 7 8 9\n", "1\n499959.0000 4500020.0000 106.0000 -1200 7 8 9"),
        ("10, 20.5, 3, oak\r\n", "499959.0000,4500020.0000,106.0000, oak"),
        ("10, 20, 3\n", "499960.0000,4500020.0000,106.0000"),
        ("10;20,5;3\n", "499959,0000;4500020,0000;106,0000"),
        ("10,0 20,5 3,0\n", "499959,0000 4500020,0000 106,0000"),
        ("# é\nK\t10\t20.5\t3\n", "# é\nK\t499959.0000\t4500020.0000\t106.0000"),
        ("id,Y,X,Z\n7,20.5,10,3\n", "id,Y,X,Z\n7,4500020.0000,499959.0000,106.0000"),
        ("10 20.5 3 1 0 0\n", "499959.0000 4500020.0000 106.0000 0.000000 1.000000 0.000000"),
        (
            "//X Y Z R Nx Ny Nz\n10 20.5 3 9 0 2 0\n",
            "//X Y Z R Nx Ny Nz\n499959.0000 4500020.0000 106.0000 9 -2.000000 0.000000 0.000000",
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xyz_keeps_its_layout(done, save, tmp_path, text, expected, encoding):
    done.apply(save(text.encode(encoding), "in.xyz"), out := tmp_path / "out.xyz")
    assert out.read_text("utf-8") == expected + "\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n4 5", "line 2: .* has 2 values"),
        ("1 2 3\n4 5 6 7\n", "line 2: .* has 4 values"),
        ("1 2 3\n4 five 6\n", 'line 2: "five" is not a number'),
        ("1 9 2 3\n2 8 2 3\n3 7 2 3\n", "may be a serial number"),
        ("x,y,z\nn/a,2,3\n4,5,6\n", 'line 2: "n/a" is not a number'),
        ("1 2\n4 5 6\n", "line 1: .* has 2 values"),
        ("point id x y z\n7 4 5 6\n", "has 5 names"),
        ("Dear Sir,\n", "has no lines of x, y and z"),
        ("%PDF-1.4\n", "PDF"),
    ],
)
def test_bad_xyz_is_named(done, save, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        done.apply(save(text, "in.xyz"), tmp_path / "out.xyz")
    assert not (tmp_path / "out.xyz").exists()
