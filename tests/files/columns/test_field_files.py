"""Files as instruments, offices and GIS programs save them."""

import numpy as np
import pytest

from tests.files.known_points import IDS, POINTS, said, table

ENH, NEH, SEMI = "{i},{e},{n},{h}", "{i},{n},{e},{h}", "{i};{e};{n};{h}"
PLAIN = [
    ("Point ID,Northing,Easting,Elevation,Feature Code", NEH + ",CP"),
    (
        "Point Id,Date/Time,Easting,Northing,Ortho. Hgt.,Posn. + Hgt. Qlty",
        "{i},1/2/20,{e},{n},{h},1",
    ),
    ("Name,Code,North(N),East(E),Elev(Z),HDOP,VDOP", "{i},a,{n},{e},{h},0.01,0.02"),
    ("Station,Point,Hz,V,SD,E,N,H", "S1,{i},123.4567,99.1234,4{k}.123,{e},{n},{h}"),
    ("Pt,Northing,Easting,Ant Ht,Elev", "{i},{n},{e},1.8,{h}"),
    ("Point,Zone,Easting,Northing,MSL", "{i},30T,{e},{n},{h}"),
    ("Point,Easting,Northing,Height,Type", ENH + ",CP"),
    ("Point,X (North),Y (East),Z", NEH),
    ("Point,Y,X,Z", NEH),
    ("POINTNO,XCOORD,YCOORD,ZCOORD", ENH),
    ("ID,UTMN,UTME,ELEV", NEH),
    ("OBJECTID,Name,POINT_X,POINT_Y,POINT_Z", "{k},{i},{e},{n},{h}"),
    ("X,Y,fid,name,elev", "{e},{n},{k},{i},{h}"),
    (",id,easting,northing,height", "{k}," + ENH),
    ("Nº Punto;Coordenada X;Coordenada Y;Cota;Código", SEMI + ";BR"),
    ("ITEM;PUNTO;ESTE (X);NORTE (Y);ELEVACIÓN (m.s.n.m.)", "{k};" + SEMI),
    ("CUADRO;;;\nPUNTO;COORDENADAS UTM;;COTA\n;ESTE;NORTE;", SEMI),
    ("EST;X;Y;Z", SEMI),
    ("N°,N,E,Z,D", NEH + ",BM"),
    ("Ponto;M (m);P (m);Cota", SEMI),
    ("Matricule;X Lambert 93;Y Lambert 93;Z NGF;Code", SEMI + ";12"),
    ("PNR;R;H;Z", SEMI),
    ("Punkt;Rechts (Y);Hoch (X);Geländehöhe;Antennenhöhe", SEMI + ";1,8"),
    ("Estación;Punto visado;Norte;Este;Cota", "E1;{i};{n};{e};{h}"),
    ("Pt East North Elev Desc", "{i} {e} {n} {h} 12 inch oak"),
    ("Name,X,Y,Z,E,N,H", "{i},485{k}123.1,-31{k}123.4,411{k}456.7,{e},{n},{h}"),
    ("#F=N X Y Z", "{i} {e} {n} {h}"),
    ("#F= N Y X Z", "{i} {n} {e} {h}"),
    ("#F=S_N_Y_X_Z_S", "{k} {i} {n} {e} {h} 2.5"),
    ("#F=X Y Z N", "{e}\t{n}\t{h}\t{i}"),
    ("#F=N Y X Z", NEH),
    ("点号,北坐标,东坐标,高程", NEH),
    ("序号,点名,纵坐标X(m),横坐标Y(m),高程H(m)", "{k}," + NEH),
    ("Имя;Север;Восток;Отметка", "{i};{n};{e};{h}"),
    ("№ точки;Восток, м;Север, м;Высота, м", SEMI),
    ("; id e n h", "{i} {e} {n} {h}"),
]
DOUBTFUL = [
    ("", NEH + ',IP FOUND 1/2"', "northing appears to come before"),
    ("", NEH + ",nail, 2 m from wall", "northing appears to come before"),
    ("", NEH + ",101", "id,northing,easting,height,-"),
    ("", "{i},,{e},{n},{h}", "id,-,easting"),
    ("", "{i},CTRL,{e},{n},{h}", "id,-,easting"),
    ("", "{i},10,{e},{n},{h}", "id,-,easting"),
    ("", "{e} {n} {h} {i}", "height,id"),
    ("", ENH + ",0.02,0.03", "sigma_plan,sigma_height"),
    ("4", "{i} {e} {n} {h}", "no header"),
    ("0,1,2,3", ENH, '"0,1,2,3" is not a header that is known'),
    ("S.No,Pillar,E,N,RL", "{k}," + ENH, '"Pillar", was taken for the ids'),
    ("id,E,N,H,SD E,SD N,SD H", ENH + ",12,12,25", "If they are millimetres"),
    ("Nr;Y;X;Z", SEMI, "X has the size of a northing"),
    ("Pt,N,E,HT,Elev", "{i},{n},{e},1.8,{h}", 'height from column 5, "Elev"'),
    ("Vértice;E;N;Altitude geométrica;Altitude normal", "{i};{e};{n};15{k},2;{h}", "normal"),
    (
        "Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height,Base easting",
        ENH + ",-3.0012,40.6512,15{k}.3,500000.1",
        'height from column 4, "Elevation"',
    ),
]


@pytest.mark.parametrize(("header", "row"), PLAIN)
def test_known_headings(read, header, row):
    reading = read(table(header, row))
    assert reading.control.ids == IDS
    assert reading.control.coordinates.tolist() == POINTS
    assert np.isnan(reading.control.sigmas).all()
    assert not reading.control.check
    assert reading.plain


@pytest.mark.parametrize(("header", "row", "words"), DOUBTFUL)
def test_a_choice_is_stated(read, header, row, words):
    reading = read(table(header, row))
    assert reading.control.ids == IDS
    assert reading.control.coordinates.tolist() == POINTS
    assert not reading.plain
    assert words in said(reading)


@pytest.mark.parametrize("row", [ENH, "{e} {n} {h} {i}"])
def test_point_numbers_that_look_like_coordinates(read, row):
    ids = ("32510020", "32510001", "32520105", "32530400")
    control = read(table("", row, ids)).control
    assert (control.ids, control.coordinates.tolist()) == (ids, POINTS)


def test_point_numbers_with_decimals_stay_text(read):
    ids = ("1001.01", "1001.10", "1002.01", "1003.20")
    control = read(table("", ids=ids)).control
    assert (control.ids, control.coordinates.tolist()) == (ids, POINTS)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("sigma_plan,sigma_height", "0.02,0.03"),
        ("Accuracy Horz,Accuracy Vert", "0.02,0.03"),
        ("Std Dev n (m),Std Dev e (m),Std Dev u (m)", "0.02,0.02,0.03"),
        ("Lagegenauigkeit [mm],Höhengenauigkeit [mm]", "20,30"),
    ],
)
def test_standard_deviations(read, headings, cells):
    control = read(table(f"id,E,N,H,{headings}", f"{ENH},{cells}")).control
    assert control.sigmas.tolist() == [[0.02, 0.03]] * 4


def test_cp_is_a_check_point_beside_gcp(read):
    text = table("id,E,N,H,type", ENH + ",GCP").replace("99.870,GCP", "99.870,CP")
    assert read(text).control.check == {"G2"}


@pytest.mark.parametrize(
    "foot", ["Total,2002082.158,18001346.38,406.6", "By J. Soto, 3 May 2020,,"]
)
def test_a_closing_note_is_left_out_and_named(read, foot):
    reading = read(table(foot=foot))
    assert reading.control.ids == IDS
    assert "left out line 6" in said(reading)


@pytest.mark.parametrize("cells", [",", "0.000,0.000"])
def test_empty_grid_columns_give_way_to_degrees(refusal, cells):
    text = table("Name,E,N,Elevation,Longitude,Latitude", "{i}," + cells + ",{h},-3.0{k},40.6{k}")
    assert "in degrees" in str(refusal(text))


def test_ids_with_spaces_in_aligned_columns(read):
    ids = ("BM 1", "BM 2", "Old mill", "G4")
    control = read(table("Point  East  North  Level", "{i:<10}{e}  {n}  {h:>8}", ids)).control
    assert (control.ids, control.coordinates.tolist()) == (ids, POINTS)
