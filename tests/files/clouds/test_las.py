import laspy
import numpy as np
import pyproj
import pytest

import stripgui
from stripgui.errors import InputError, OutputError
from stripgui.files.clouds import las
from stripgui.progress import Cancelled, watched
from tests.files.clouds.conftest import inside, job, truth


def cloud(path, version="1.4", point_format=7, xyz=None, scale=0.001):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.add_extra_dims(
        [laspy.ExtraBytesParams("range", "f4"), laspy.ExtraBytesParams("k", "3u1")]
    )
    header.scales, header.offsets = [scale] * 3, [100, 0, 0]
    header.add_crs(pyproj.CRS(2056))
    header.vlrs.append(laspy.VLR("someone", 7, "theirs", b"\0\1\2"))
    xyz = inside(500, 1) if xyz is None else xyz
    points = laspy.ScaleAwarePointRecord.zeros(len(xyz), header=header)
    noise = np.random.default_rng(0).integers(0, 64, points.array.nbytes, np.uint8)
    points.array[:] = noise.view(points.array.dtype)
    data = laspy.LasData(header, points)
    data.xyz = xyz
    if version == "1.4":
        data.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("later", 9, "long", b"x" * 70_000)])
    data.write(path)
    return path


def same_but_for_place(before, after):
    names = [name for name in before.points.array.dtype.names if name not in "XYZ"]
    assert after.point_format == before.point_format
    for name in names:
        assert after.points.array[name].tobytes() == before.points.array[name].tobytes(), name


@pytest.mark.parametrize("suffixes", [(".las", ".laz"), (".laz", ".las"), (".laz", ".LAZ")])
@pytest.mark.parametrize(("version", "point_format"), [("1.2", 0), ("1.2", 3), ("1.4", 7)])
def test_only_the_place_changes(done, tmp_path, monkeypatch, suffixes, version, point_format):
    monkeypatch.setattr(las, "CHUNK_POINTS", 200)
    monkeypatch.setattr(las, "CHUNK", 70)
    source = cloud(tmp_path / f"in{suffixes[0]}", version, point_format)
    done.apply(source, out := tmp_path / f"out{suffixes[1]}")
    before, after = laspy.read(source), laspy.read(out)
    assert np.linalg.norm(after.xyz - truth(before.xyz), axis=1).max() < 0.001
    same_but_for_place(before, after)
    assert after.header.are_points_compressed == (suffixes[1] != ".las")
    assert after.header.parse_crs().to_epsg() == after.header.parse_crs(False).to_epsg() == 32617
    assert after.header.maxs == pytest.approx(after.xyz.max(axis=0), abs=1e-6)
    assert after.header.mins == pytest.approx(after.xyz.min(axis=0), abs=1e-6)
    returns = np.bincount(after.return_number, minlength=6)[1:6]
    assert after.header.number_of_points_by_return[:5].tolist() == returns.tolist()
    (theirs,) = after.vlrs.get_by_id("someone")
    assert (theirs.record_id, theirs.description, theirs.record_data) == (7, "theirs", b"\0\1\2")
    if version == "1.4":
        assert [one.record_data for one in after.evlrs] == [b"x" * 70_000]


@pytest.mark.parametrize("version", ["1.2", "1.4"])
def test_a_system_without_a_code_and_heights_in_their_own_unit(tmp_path, version):
    source, out = cloud(tmp_path / "in.las", version, 1), tmp_path / "out.las"
    local = "+proj=tmerc +lon_0=-80.5 +x_0=500000 +ellps=GRS80 +units=m"
    stripgui.adjust(job(local)).apply(source, out)
    assert laspy.read(out).header.parse_crs().equals(pyproj.CRS(local))
    stripgui.adjust(job("EPSG:26917+8228")).apply(source, out)
    expected = truth(laspy.read(source).xyz) / [1, 1, 0.3048]
    assert np.abs(laspy.read(out).xyz - expected).max() < 0.001
    notes = stripgui.adjust(job(None)).apply(source, out)
    assert laspy.read(out).header.parse_crs() is None
    assert "its old one was dropped" in notes[-1]


def test_points_beyond_the_control_are_counted(done, tmp_path, monkeypatch):
    monkeypatch.setattr(las, "CHUNK", 4)
    source = cloud(
        tmp_path / "in.las", xyz=np.vstack([inside(30), inside(7) + np.array([500, 0, 0])])
    )
    assert "37 points carried to the ground; 7 beyond" in done.apply(source, tmp_path / "o.las")[0]


def test_other_coordinates_are_refused(done, tmp_path):
    for xyz in (truth(inside(50)), 1000 * inside(50), inside(50) + np.array([0, 0, 2000])):
        with pytest.raises(InputError, match="not in the coordinates of strip A"):
            done.apply(cloud(tmp_path / "in.las", xyz=xyz, scale=0.01), tmp_path / "out.las")
    stray = cloud(tmp_path / "in.las", xyz=np.vstack([inside(50), [2e6, 0, 0]]), scale=0.01)
    with pytest.raises(InputError, match=r"the point at 2e\+06, 0, 0 would land"):
        done.apply(stray, tmp_path / "out.las")
    assert [path.name for path in tmp_path.iterdir()] == ["in.las"]


@pytest.mark.parametrize("version", ["1.2", "1.4"])
@pytest.mark.parametrize("suffix", [".las", ".laz"])
def test_a_cut_file_leaves_the_old_output(done, tmp_path, suffix, version):
    data = (source := cloud(tmp_path / f"in{suffix}", version, 3)).read_bytes()
    done.apply(source, out := tmp_path / "out.laz")
    old = out.read_bytes()
    for size in (0, 3, 100, 300, 900, 5000, len(data) - 410, len(data) - 41):
        source.write_bytes(data[:size])
        with pytest.raises(InputError, match=r"cut short|does not begin as"):
            done.apply(source, out)
    assert out.read_bytes() == old
    assert len(list(tmp_path.iterdir())) == 2


def test_cancelling_leaves_nothing(done, tmp_path, monkeypatch):
    monkeypatch.setattr(las, "CHUNK_POINTS", 100)

    def cancel(doing, fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled), watched(cancel):
        done.apply(cloud(tmp_path / "in.laz"), tmp_path / "out.laz")
    assert [path.name for path in tmp_path.iterdir()] == ["in.laz"]


def test_what_may_be_overwritten(done, tmp_path):
    source, other = cloud(tmp_path / "in.laz"), cloud(tmp_path / "other.laz")
    with pytest.raises(OutputError, match="is an input"):
        done.apply(source, source, overwrite=True)
    with pytest.raises(OutputError, match="does not look like a LAS cloud"):
        done.apply(source, other)
    with pytest.raises(OutputError, match=r"End the name with \.laz or \.las"):
        done.apply(source, tmp_path / "out.ply")
    done.apply(source, other, overwrite=True)
    assert laspy.read(other).x.min() > 4e5


@pytest.mark.parametrize("name", ["1_4_w_evlr.laz", "extrabytes.las", "simple.copc.laz"])
def test_other_programs_files(shared, tmp_path, name):
    before = laspy.read(source := shared / "clouds" / name)
    corners = np.random.default_rng(0).uniform(before.header.mins, before.header.maxs, (20, 3))
    notes = stripgui.adjust(job(xyz=corners)).apply(source, out := tmp_path / "out.laz")
    after = laspy.read(out)
    assert np.abs(after.xyz - truth(before.xyz)).max() < 0.001
    same_but_for_place(before, after)
    assert any("spatial index" in note for note in notes) == ("copc" in name)
    kept = [one.user_id for one in before.evlrs or () if one.user_id != "copc"]
    assert [one.user_id for one in after.evlrs or ()] == kept
    assert not after.vlrs.get_by_id("copc")
