import pytest

from stripgui.errors import InputError
from stripgui.files.points.reading import ReadOptions, read_points


@pytest.fixture
def read(save):
    def run(contents, role=None, **options):
        return read_points(save(contents), role, ReadOptions(**options))

    return run


@pytest.fixture
def refusal(read):
    """The error that the contents raise. Every one must name the file."""

    def run(contents, role=None, **options):
        with pytest.raises(InputError, match=r"points\.(csv|xlsx)") as caught:
            read(contents, role, **options)
        return caught.value

    return run
