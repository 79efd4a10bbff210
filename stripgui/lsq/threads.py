"""A bound on the threads of the linear algebra."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    if with_scipy:
        import scipy.linalg  # noqa: F401  (its own BLAS must be loaded to be bound)
    return ThreadpoolController()


@contextmanager
def one_thread(with_scipy: bool) -> Iterator[None]:
    """These matrices are small: BLAS threads only fight over them."""
    with _libraries(with_scipy).limit(limits=1):
        yield
