"""Keeping BLAS to one thread.

How it splits a sum would otherwise reach the last digits, and on matrices as small as ours its idle
threads cost more than they give.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.special  # noqa: F401  (loads SciPy's own BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_controller = functools.cache(ThreadpoolController)  # looking for libraries takes milliseconds


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _controller().limit(limits=1, user_api="blas"):
        yield
