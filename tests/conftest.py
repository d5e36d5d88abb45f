import os

os.environ["MPLBACKEND"] = "Agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pytest
from toy import Toy

from pswarm._driver.arguments import make_keys, make_problem
from pswarm.engine.kernels import random
from pswarm.engine.swarm import Budget, Swarm
from pswarm.report.page import Page

RUN_KEYS = random.run_keys  # every search's seed passes through this


def pytest_addoption(parser):
    meaning = "give every search another seed, a different one for each N (see `make seeds`)"
    parser.addoption("--shift-seeds", type=int, default=0, metavar="N", help=meaning)


def pytest_configure(config):
    config.addinivalue_line("markers", "keeps_seed: --shift-seeds leaves this test alone")
    if shift := config.getoption("--shift-seeds"):
        random.run_keys = lambda seed, runs: RUN_KEYS(seed ^ np.uint64(shift), runs)
        page_rng = Page.rng  # the notebooks' plain code draws from this, and not from keys
        Page.rng = lambda page, label: [*page_rng(page, label), shift]


@pytest.fixture(autouse=True)
def kept_seed(request, monkeypatch):
    """A test that replays a stored search needs the seed with which that was made."""
    if request.node.get_closest_marker("keeps_seed"):
        monkeypatch.setattr(random, "run_keys", RUN_KEYS)


@pytest.fixture
def any_seed(request):
    """For random numbers that do not come from a swarm's keys, such as a design's."""
    return request.config.getoption("--shift-seeds")


class Spy:
    """An objective that records what it is given and what it returns."""

    def __init__(self, func):
        self.func, self.points, self.values = func, [], []

    def __call__(self, x):
        point, value = x.copy(), self.func(x)
        self.points.append(point)
        self.values.append(value)
        return value


@pytest.fixture
def spy():
    return Spy


@pytest.fixture
def staged():
    """A one-run swarm placed by hand, about to make generation 1. `draws` fixes its random()."""

    def stage(method, func, bounds, x, v=0.0, draws=None, maxiter=10, constraints=()):
        how = {"x0": None, "integrality": None, "vectorized": False, "ctol": 0}
        problem = make_problem(func, bounds, (), constraints=constraints, **how)
        swarm = Swarm(method, problem, Budget(len(x), maxiter, None), make_keys(0, 1))
        swarm.x[0], swarm.v[0] = x, v
        swarm.begin()
        method.prepare(swarm)
        swarm.t = 1
        if draws:
            swarm.random = lambda name, *shape: np.broadcast_to(draws[name], (1, *shape))
        return swarm

    return stage


@pytest.fixture
def toy(tmp_path):
    toy = Toy(tmp_path)
    yield toy
    for process in toy.processes:
        process.kill()
        process.wait()
