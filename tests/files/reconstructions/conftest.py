import pytest

from benchmarks import simulate_corridor as sim


@pytest.fixture(scope="session")
def pycolmap():
    return pytest.importorskip("pycolmap")


@pytest.fixture(scope="session")
def scene():
    """A bent corridor over flat ground."""
    return sim.corridor(points=300)


@pytest.fixture
def model(scene, tmp_path, pycolmap):
    return sim.write_model(scene, tmp_path / "model")
