"""`compare` itself: check the arguments, make the jobs and run them."""

import zlib
from collections.abc import Generator
from concurrent.futures import as_completed
from contextlib import closing

from .._common import checks
from .._common.argument_types import Seed
from .._driver.arguments import count_workers, make_keys
from .._driver.result import attach
from ..engine.objective import BuiltIn
from ..engine.parallel.workers import executor
from ..methods import Method
from .entrants import Entrant, EntrantsLike, Job, Run, entrants_by_name
from .problems import Benchmark, ProblemsLike, benchmarks
from .result import Comparison
from .scores import Case

BATCH = 200  # the most runs in one job
_jobs: list[Job] = []  # on a worker


def compare(
    entrants: EntrantsLike,
    problems: ProblemsLike | None = None,
    *,
    maxfun: int = 10_000,
    runs: int = 30,
    dims: int = 10,
    particles: int | None = None,
    tolerance: float = 1e-8,
    rng: Seed = None,
    workers: int = 1,
    progress: bool = True,
) -> Comparison:
    """Put methods through a fair test: equal evaluations, and the minimum centred and moved.

    Random search always runs too. Only the best value that an entrant evaluates within the bounds
    and the budget counts, whatever it returns. One that asks for more than `maxfun` is stopped,
    by an exception that only a bare ``except:`` would catch. One that raises an exception is
    reported and left out of the tests. No entrant gets a polish.

    After Ctrl-C, the exception's `partial_result` holds the runs that were finished.

    Parameters
    ----------
    entrants
        A dict by name, or a list. Each is a name in `METHODS`, a `Method`, or a function
        ``search(func, bounds, maxfun, rng)``. There `func` takes one point, `bounds` is an array
        with a row (low, high) for each variable, and `rng` is a NumPy Generator. A function that
        yields after each generation need not count: it is run until the budget is spent. The table
        sets the first entrant against the others.

        ``func(x)`` is inf at an infeasible point. To learn what the library's methods learn there,
        call ``func.objective(x)`` for the value, ``func.violation(x)`` for the total violation,
        or ``func.constraints(x)`` for an array that is all at most 0 where `x` is feasible. They
        share one evaluation for each point, but asking for the same value again costs another.
    problems
        A dict by name, or a list. Each is a pair (func, bounds), a function from
        `pswarm.functions`, or a `Benchmark`. By default: the sphere, and Rastrigin's, Griewank's
        and Ackley's functions. Those from `pswarm.functions` are run centred and moved.
    maxfun, runs
        The evaluations in a run, and the runs of each entrant on each problem.
    dims
        The dimensions of a test function that comes without bounds.
    particles
        The size of the swarm, for entrants that are not functions.
    tolerance
        Runs that come within this of the minimum count as tied, as do errors that agree to six
        digits. If the minimum is not known, the lowest value found stands for it, and if all the
        values span less than 1, the tolerance is a share of that span.
    rng
        A seed or a NumPy Generator. An entrant's runs depend on it and on the names of the entrant
        and the problem, but not on the other entrants or on `workers`. NumPy's global generator,
        which some libraries use, is not seeded.
    workers
        The number of processes that share the runs, or -1 for every core.
    progress
        Show a progress bar, once a second has passed.

    Examples
    --------
    >>> found = compare(["standard"], maxfun=3000, runs=12, rng=0)
    >>> found.outcome("standard", "random").word
    'better'
    """
    named_entrants = entrants_by_name(entrants)
    named_problems = benchmarks(problems, checks.whole("dims", dims))
    maxfun = checks.whole("maxfun", maxfun)
    runs = checks.whole("runs", runs)
    particles = None if particles is None else checks.whole("particles", particles)
    tolerance = checks.positive("tolerance", tolerance)
    workers = count_workers(workers)
    checks.fits_memory(
        f"the curves of {runs:,} runs", 400 * runs * len(named_entrants) * len(named_problems)
    )
    key = int(make_keys(rng, 1)[0])

    jobs = []
    cases = []
    for title, problem in named_problems.items():
        for place, func in problem.places.items():
            for name, entrant in named_entrants.items():
                seed = [key, zlib.crc32(f"{name}/{title}/{place}".encode())]
                size = _runs_in_a_job(entrant, problem)
                for first in range(0, runs, size):
                    share = range(first, min(first + size, runs))
                    jobs.append(Job(entrant, problem, func, maxfun, particles, seed, share))
                    cases.append(Case(name, title, place))

    done: dict[int, list[Run]] = {}

    def gathered() -> Comparison:
        found: dict[Case, list[Run]] = {case: [] for case in cases}
        for k in sorted(done):
            found[cases[k]] += done[k]
        return Comparison(found, named_problems, maxfun, runs, tolerance)

    from tqdm import tqdm

    total = sum(len(job.runs) for job in jobs)
    try:
        with (
            tqdm(total=total, unit=" runs", delay=1, leave=False, disable=not progress) as bar,
            closing(_results(jobs, workers)) as results,
        ):
            for k, found in results:
                done[k] = found
                bar.update(len(found))
    except BaseException as error:
        attach(error, gathered())
        raise
    return gathered()


def _runs_in_a_job(entrant: Entrant, problem: Benchmark) -> int:
    """One, which suits workers and the progress bar, unless the engine is quicker on a batch."""
    together = problem.vectorized or isinstance(problem.func, BuiltIn)
    if isinstance(entrant, Method) and entrant.batched and together:
        return BATCH
    return 1


def _results(jobs: list[Job], workers: int) -> Generator[tuple[int, list[Run]], None, None]:
    """Each job's place in the list, and its runs, as they are finished."""
    if workers == 1:
        yield from ((k, job()) for k, job in enumerate(jobs))
        return
    pool = executor(workers, _receive_jobs, (jobs,))
    finished = False
    try:
        futures = {pool.submit(_run_job, k): k for k in range(len(jobs))}
        for future in as_completed(futures):
            yield futures[future], future.result()
        finished = True
    finally:
        pool.shutdown(kill_workers=not finished)


def _receive_jobs(jobs: list[Job]) -> None:
    _jobs[:] = jobs


def _run_job(k: int) -> list[Run]:
    return _jobs[k]()
