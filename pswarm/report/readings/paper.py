"""What a chapter declares about one experiment of its paper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..._repeat import Runs
from .space import Space
from .targets import Measures, Target, Trial


def measures(found: Runs, **more: object) -> Measures:
    """What an arm returns: the usual arrays of `found`, and any others."""
    return {name: getattr(found, name) for name in ("fun", "nfev", "nit", "success")} | more


@dataclass(frozen=True)
class Arm:
    """One method on one problem.

    Attributes
    ----------
    run
        Called with `runs`, `rng` and a reading's options as keywords. It returns arrays by name,
        with an entry for each run.
    baseline
        It gets only the shared settings' options.
    ignores
        Options that it does not get. Readings that differ only in these share their runs.
    share
        Its share of the page's runs, when a verdict is at stake.
    slow
        Too slow to survey: it is run only to calibrate, and under promising readings.
    placebos
        For an arm that runs the paper's method: its controls, the arms to put in its place. They
        go by the names that the reader sees, as in ``{"random search": ...}``. Without any, the
        baseline of its first `Contrast` serves.
    cost_of
        Another arm's name. This one also gets `maxfun`: the evaluations of that arm's costliest
        run under the same reading.
    mechanisms
        For each of the method's mechanisms, the measure that counts its firings. A reading under
        which one never fires is not the paper's method, and is set aside.
    """

    run: Callable[..., Measures]
    baseline: bool = False
    ignores: tuple[str, ...] = ()
    share: float = 1.0
    slow: bool = False
    placebos: Mapping[str, str] = field(default_factory=dict)
    cost_of: str = ""
    mechanisms: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Question:
    """A claim that depends on the reading. The first three fields are those of `Page.claim`.

    Attributes
    ----------
    row
        The row of which it is a cell. A row counts as one of the paper's results, and a cell
        matches only within the row's `Cost`.
    beside
        Baseline rows, by name. The best-fit settings rescue it only if these fit as well as they do
        under the literal ones.
    credits
        Whether it speaks for the method, and so must fail for the controls. A comparison of two
        variants that the paper itself defines needs no control.
    own
        Whether it is a result that the authors got themselves. Only those choose the best-fit
        settings.
    """

    id: str
    source: str
    statement: str
    target: Target
    beside: tuple[str, ...] = ()
    evidence_for: str = ""
    row: Target | None = None
    credits: bool = True
    own: bool = True


@dataclass(frozen=True)
class Outcome:
    """The one number that the specification curve draws for each reading."""

    label: str
    of: Callable[[Trial], float]
    paper: float
    log: bool = False
    paper_label: str = "the paper's value"


@dataclass(frozen=True)
class Contrast:
    """The paper's idea, as a `new` arm against an `old` one. A lower `measure` is better.

    If the measure is true or false for each run, true is better. `label` names the rival.
    """

    new: str
    old: str
    measure: str = "fun"
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class Paper:
    """One experiment, ready for a `Study`.

    Attributes
    ----------
    space, arms, questions, outcome
        The unsettled settings, the methods to run, the claims, and the number to draw.
    elsewhere
        Results that another page judges. They count towards the best fit to the whole paper.
    baselines
        The baseline rows by name, each a target that uses only baseline arms.
    nearest
        The best-fit settings as a survey chose them, in changes to the first values. Recording
        them gives every page and every seed the same two readings: the first values, and these.
        The calibration and the survey then only check them, and are skipped if `readings` is 0.
    explanation
        Likewise a change to the paper's method to show beside them, or {} for none. By default the
        survey looks for one that gives more results than the best-fit settings.
    contrasts, stresses
        Comparisons for `Study.stress`, and by name the further options that stress them.
    stressed, leads
        Readings that we found by looking, as changes to the literal one. They are candidates like
        any that the survey draws. The first kind has names, and is drawn and stressed too.
    few, more
        The runs for each surveyed reading, and for a promising one.
    calibrations
        The shared settings to try, as a share of the survey's depth.
    """

    space: Space
    arms: Mapping[str, Arm]
    questions: Sequence[Question]
    outcome: Outcome
    elsewhere: Sequence[Question] = ()
    baselines: Mapping[str, Target] = field(default_factory=dict)
    nearest: Mapping[str, str] | None = None
    explanation: Mapping[str, str] | None = None
    contrasts: Sequence[Contrast] = ()
    stresses: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    stressed: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    leads: Sequence[Mapping[str, str]] = ()
    few: int = 10
    more: int = 40
    calibrations: float = 0.25
