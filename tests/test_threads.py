"""Calls from several threads leave the caller's settings as they were."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import matplotlib
import pytest
import scipy.linalg  # noqa: F401  (it has a BLAS of its own)
from threadpoolctl import threadpool_info

import forecause
from forecause.numerics.threads import one_blas_thread
from forecause.render.drawings.style import house_style


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def overlapping(decorator, look, patience):
    """What the second of two calls sees after the first has left. That is the order which undoes a plain `with`."""
    first_in, second_in = Event(), Event()

    @decorator
    def first():
        first_in.set()
        second_in.wait(patience)

    @decorator
    def second(earlier):
        second_in.set()
        earlier.result()
        return look()

    with ThreadPoolExecutor(2) as pool:
        earlier = pool.submit(first)
        first_in.wait()
        return pool.submit(second, earlier).result()


def test_blas_is_limited_until_the_last_call_leaves():
    before = blas_threads()
    if before <= {1}:
        pytest.skip("BLAS has one thread here anyway")
    assert overlapping(one_blas_thread, blas_threads, patience=10) == {1}
    assert blas_threads() == before


def test_drawings_take_turns():
    def in_style(draw):
        return lambda *args: house_style()(draw)(*args)

    with matplotlib.rc_context({"font.size": 31}):
        assert overlapping(in_style, lambda: matplotlib.rcParams["font.size"], patience=0.2) == 8
        assert matplotlib.rcParams["font.size"] == 31


def test_threads_give_the_results_of_one(shop):
    def work(test):
        return test(cause=shop["ads"], effect=shop["sales"]).to_dict()

    tests = [forecause.verdict, forecause.causality_function, forecause.timeline]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, tests * 2)) == [work(test) for test in tests] * 2
