"""A network through the plain values of a project file."""

import copy
import json
import math
import random
from dataclasses import MISSING, fields, replace

import numpy as np
import pytest

from stripgui.errors import InputError, StripguiError
from stripgui.files.survey import plain
from stripgui.files.survey.plain import network_from_dict, network_to_dict
from stripgui.files.survey.read import read_network
from stripgui.survey.adjust import adjust_network
from stripgui.survey.network import Network, Observation, Station

NETWORK = Network(
    (
        Station("007", 500_000.1, 1_500_000 + 1 / 3, 10.0, "fixed", "fixed"),
        Station("Peñón", 500_900.0, 1_500_000.0, None, "datum", "new"),
        Station("C", plan="new"),
    ),
    (
        Observation(1, "direction", ("007", "Peñón"), 0.0, 1e-5, 4),
        Observation(2, "direction", ("007", "C"), math.pi / 3, 1e-5, 4),
        Observation(3, "angle", ("C", "007", "Peñón"), math.pi / 3, 1e-5),
        Observation(5, "azimuth", ("007", "Peñón"), 1.5 * math.pi, 1e-5),
        Observation(6, "distance", ("007", "Peñón"), 900.0, 0.01),
        Observation(7, "rise", ("007", "Peñón"), -1.25, 0.002, kilometres=0.9),
        Observation(8, "height", ("Peñón",), 8.75, 0.01),
    ),
    ((1, 2, -0.25),),
    title="Every setting away from its default",
    angle_unit="gons",
    clockwise=False,
    unit="us-ft",
    crs="+proj=tmerc +lon_0=-89 +x_0=152400 +ellps=clrk66 +units=us-ft",
    on_ellipsoid=True,
    apriori=True,
    relative_rises=True,
    one_variance=True,
    unit_sigma=10.0,
    axes="sw",
    notes=("A note.",),
    source="book.txt",
)
JUNK = [None, True, 0, -1, 2, 10**400, 1e308, -0.5, math.nan, math.inf, "", "x", "\ud800", "rise"]
JUNK += [[], [[]], ["007"], [1, 2], {}, {"a": 1}]


def through_json(network):
    return network_from_dict(json.loads(json.dumps(network_to_dict(network), allow_nan=False)))


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def test_every_field_is_kept():
    assert list(plain.STATION) == [field.name for field in fields(Station)]
    assert list(plain.OBSERVATION) == [field.name for field in fields(Observation)]
    assert set(network_to_dict(NETWORK)) == {field.name for field in fields(Network)}
    for field in fields(Network):
        assert field.default is MISSING or getattr(NETWORK, field.name) != field.default
    assert through_json(NETWORK) == NETWORK


def test_the_written_form_does_not_change():
    data = network_to_dict(NETWORK)
    assert data["stations"][1] == ["Peñón", 500_900.0, 1_500_000.0, None, "datum", "new"]
    assert data["observations"][5] == [7, "rise", ["007", "Peñón"], -1.25, 0.002, 0, 0.9]
    assert data["correlations"] == [[1, 2, -0.25]]


def test_numpy_numbers_and_stray_file_names_are_made_plain():
    first = replace(NETWORK.observations[0], number=np.int64(1), value=np.float64(0))
    odd = replace(NETWORK, observations=(first, *NETWORK.observations[1:]), source="a\udcf1o")
    assert network_from_dict(network_to_dict(odd)) == replace(NETWORK, source="a\ufffdo")


def test_gama_networks_are_kept_whole(shared):
    for path in sorted((shared / "networks").glob("*.gkf")):
        assert through_json(network := read_network(path)) == network


@pytest.mark.parametrize("data", [*JUNK, {**network_to_dict(NETWORK), "later": 1}], ids=type)
def test_what_is_no_network_is_refused(data):
    with pytest.raises(InputError, match=r"^job\.stripgui: the network"):
        network_from_dict(data, "job.stripgui")


def test_a_mangled_value_is_refused_or_adjusts():
    whole = network_to_dict(replace(NETWORK, relative_rises=False))
    rng, loaded, refused = random.Random(1), [], 0
    for *path, last in list(places(whole))[1:]:
        for junk in [*JUNK, MISSING]:
            holder = data = copy.deepcopy(whole)
            for key in path:
                holder = holder[key]
            if junk is MISSING:
                del holder[last]
            else:
                holder[last] = junk
            try:
                loaded.append(network_from_dict(data, "job"))
            except InputError as error:
                assert str(error).startswith("job: ")
                refused += 1
    assert refused > 2000
    for network in rng.sample(loaded, 40):
        assert through_json(network) == network
        try:
            assert np.isfinite(adjust_network(network).points.coordinates).any()
        except StripguiError as error:
            assert network.name in str(error)
