"""The loop that every method, `minimize` and `repeat` share."""

from collections.abc import Callable

from .hooks import Method
from .swarm import Swarm


def run(method: Method, swarm: Swarm, pause: Callable[[], str | None]) -> str:
    """Advance a batch of runs until their budgets end, and say why they stopped.

    `pause` is called after each generation, and may give its own reason to stop.
    """
    budget = swarm.budget
    ledger = swarm.ledger
    if not swarm.started:
        method.start(swarm)
        if ledger.problem.x0 is not None:
            swarm.x[:, 0] = ledger.problem.x0
        swarm.begin()
        method.prepare(swarm)
        swarm.started = True
    while True:
        if budget.target is not None:
            ledger.close(ledger.best_feasible <= budget.target)
        if reason := pause():
            return reason
        if ledger.room <= 0 and not ledger.open.any():
            reached = budget.target is not None and (ledger.best_feasible <= budget.target).all()
            return "target" if reached else "maxfun"
        if swarm.t == swarm.last:
            return "maxiter"
        swarm.t += 1
        method.step(swarm)
