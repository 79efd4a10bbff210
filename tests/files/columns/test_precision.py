"""The precision that a control file states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stripgui.files.points.reading import read_points
from tests.files.known_points import POINTS, position, said, table
from tests.places import READING

ROW = "{i},{e},{n},{h},"


def test_a_rough_point_no_longer_pulls_the_strip(adjust_case):
    document = adjust_case("rms_columns/control.csv", "--json").json
    assert_allclose(position(document, "P7"), [3200, 8080, 120], rtol=0, atol=0.002)


@pytest.mark.parametrize(
    ("file", "sigmas"),
    [
        ("h_and_v_precision/control.csv", [0.01, 0.04]),
        ("metashape_accuracy/markers.txt", [0.02, 0.05]),
    ],
)
def test_files_as_programs_save_them(file, sigmas):
    reading = read_points(READING / file)
    assert reading.control.sigmas.tolist() == [sigmas] * 4
    assert not reading.warnings


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("HRMS,VRMS", "0.01,0.04"),
        ("VRMS,H_RMS,PDOP", "0.04,0.01,1.3"),
        ("hrms(mm),vrms(mm)", "10,40"),
        ("HSDV,VSDV", "0.01,0.04"),
        ("NRMS,ERMS,HRMS,VRMS", "0.01,0.01,0.014,0.04"),
        ("RMS X,RMS Y,RMS H", "0.01,0.01,0.04"),
        ("Easting RMS,Northing RMS,Elevation RMS,Lateral RMS", "0.01,0.01,0.04,0.014"),
        ("Hz Prec,Vt Prec", "0.01,0.04"),
        ("hAcc,vAcc", "0.01,0.04"),
        ("Horizontal uncertainty,Vertical uncertainty", "0.01,0.04"),
        ("Sigma H,Sigma V", "0.01,0.04"),
        ("sigma_xy,sigma_H", "0.01,0.04"),
        ("H accuracy,Z accuracy", "0.01,0.04"),
        ("Posn. Qlty,Hgt. Qlty", "0.01,0.04"),
        ("CQ 3D,CQ 2D,CQ 1D", "0.041,0.01,0.04"),
        ("平面中误差,高程中误差", "0.01,0.04"),
        ("СКО в плане,СКО по высоте", "0.01,0.04"),
        ("Accuracy (m)", "0.01/0.04"),
        ("Accuracy_X/Y/Z_(m)", "0.01/0.01/0.04"),
        ("Accuracy H/V (cm)", "1 / 4"),
    ],
)
def test_plan_and_height_are_told_apart(read, headings, cells):
    control = read(table(f"id,E,N,Z,{headings}", ROW + cells)).control
    assert control.coordinates.tolist() == POINTS
    assert_allclose(control.sigmas, [[0.01, 0.04]] * 4, rtol=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        table("", ROW + "0.01/0.04"),
        table("id;E;N;H;Accuracy", "{i};{e};{n};{h};0,01/0,04"),
        table("Pt E N Z H. Precision V. Precision Code", "{i} {e} {n} {h} 0.01 0.04 a"),
        table("Pt E N Z RMS E RMS N RMS Z", "{i} {e} {n} {h} 0.01 0.01 0.04"),
        table("id;E;N;H;Accuracy", "{i};{e};{n};{h};0.01/0.04"),
        table("#F=N X Y Z Ix Iy Iz", "{i} {e} {n} {h} 0.01 0.01 0.04"),
    ],
)
def test_in_other_forms(read, text):
    assert read(text).control.sigmas.tolist() == [[0.01, 0.04]] * 4


def test_one_accuracy_among_pairs_serves_for_both(read):
    text = table("id,E,N,H,Accuracy", ROW + "0.01/0.04").replace("0.01/0.04", "0.5", 1)
    assert read(text).control.sigmas[:2].tolist() == [[0.5, 0.5], [0.01, 0.04]]


@pytest.mark.parametrize(("heading", "sigmas"), [("RMS", [2, 2]), ("HRMS", [2, np.nan])])
def test_a_lone_column(read, heading, sigmas):
    control = read(table(f"id,E,N,H,{heading}", ROW + "2.0")).control
    np.testing.assert_array_equal(control.sigmas[0], sigmas)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Horizontal error", "0.02"),
        ("CEP", "0.02"),
        ("Variance Z", "0.0004"),
        ("Survey precision class", "0.02"),
        ("Latitude RMS (deg)", "0.0000002"),
        ("RMSE X", "-0.02"),
        ("Accuracy", "good"),
    ],
)
def test_what_looks_like_a_precision_is_never_dropped_in_silence(read, heading, cell):
    reading = read(table(f"id,E,N,H,{heading}", ROW + cell))
    assert np.isnan(reading.control.sigmas).all()
    assert f'column 5, "{heading}"' in said(reading)


def test_a_confidence_limit_is_not_taken_quietly(read):
    assert "confidence limit" in said(read(table("id,E,N,H,H accuracy (95%)", ROW + "0.05")))


@pytest.mark.parametrize("heading", ["Fix quality", "Antenna height accuracy", "HDOP"])
def test_other_figures_are_no_precision(read, heading):
    reading = read(table(f"id,E,N,H,{heading}", ROW + "4"))
    assert np.isnan(reading.control.sigmas).all() and not reading.warnings
