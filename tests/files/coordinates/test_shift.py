"""One datum shift for the whole job."""

import http.server
import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stripgui
from stripgui.files.coordinates.shift import transform
from stripgui.files.loading import with_crs
from tests.places import READING

FILE = "datum_shift/hannover.csv"


def test_control_across_the_edge_of_two_shifts_does_not_tear(adjust_case, tmp_path):
    own = adjust_case(FILE, "--json").json
    moved = adjust_case(FILE, "--crs", 25832, "--json", "--report", tmp_path / "a.html").json
    assert_allclose(moved["rms"]["control"], own["rms"]["control"], rtol=0, atol=0.002)
    assert "DHDN to ETRS89 (" in " ".join(moved["warnings"])
    assert "DHDN to ETRS89 (" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_nor_when_the_system_is_changed_afterwards():
    files = READING / "datum_shift/strip.csv", READING / FILE
    later = with_crs(stripgui.read_project(*files), "EPSG:25832")
    at_once = stripgui.read_project(*files, crs="EPSG:25832")
    assert_allclose(later.control.coordinates, at_once.control.coordinates, rtol=0, atol=1e-6)
    assert "DHDN to ETRS89 (" in later.notes[-1].text


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("EPSG:4326", ""),
        ("EPSG:4230", "ED50 to WGS 84"),
        ("+proj=longlat +ellps=bessel +towgs84=598,74,418", "no stated accuracy"),
        ("+proj=longlat +ellps=bessel", "No shift between the two datums is known"),
    ],
)
def test_what_is_said_of_the_shift(source, words):
    moved, note = transform(np.array([[9.0, 52.0], [np.nan, np.nan]]), source, "EPSG:32632")
    assert words in note and bool(note) == bool(words)
    assert abs(moved[0, 0] - 500_000) < 200 and np.isnan(moved[1]).all()


def test_a_point_that_cannot_be_projected_is_still_named(refusal):
    text = "EPSG:32632\nid,E,N,H\nA,500000,5800000,1\nB,9e10,5800000,1\nC,500100,5800000,1"
    assert "line 4: point B cannot be projected" in str(refusal(text, crs="EPSG:31467"))


class Unavailable(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_error(404)

    def log_message(self, *_):
        pass


def test_a_grid_that_cannot_be_fetched_is_not_blamed_on_a_point(tmp_path):
    with http.server.HTTPServer(("127.0.0.1", 0), Unavailable) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        words = ["-m", "stripgui", "inspect", str(READING / FILE), "--crs", "25832", "--json"]
        run = subprocess.run(
            [sys.executable, *words], env=os.environ | settings, capture_output=True, text=True
        )
        server.shutdown()
    assert run.returncode == 0, run.stderr
    said = " ".join(json.loads(run.stdout)["warnings"])
    assert "DHDN to ETRS89 (" in said and "check the network connection" in said
