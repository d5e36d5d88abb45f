"""What a chapter declares about one experiment of its paper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..._repeat import Runs
from .space import Space
from .targets import Measures, Target, Trial


def measures(found: Runs, **more: object) -> Measures:
    """What an arm returns: `fun`, `nfev`, `nit` and `success` of `found`, and `more` arrays."""
    return {name: getattr(found, name) for name in ("fun", "nfev", "nit", "success")} | more


@dataclass(frozen=True)
class Arm:
    """One method on one problem: an arm of the experiment.

    Attributes
    ----------
    run
        Called with `runs`, `rng` and a reading's options as keywords. It returns arrays by name,
        with an entry for each run.
    baseline
        Whether it is a baseline, which gets only the options of the shared settings.
    ignores
        Options that it does not get. Readings that differ only in these share their runs.
    share
        Its number of runs for a verdict, as a multiple of the page's `runs`.
    slow
        Whether to leave it out of the survey. It still runs in the calibration, and under the
        survey's best readings.
    placebos
        The controls for an arm of the paper's method. Each is the name that the reader sees, with
        the arm to run in this one's place, as in ``{"random search": "random"}``. The default is
        the baseline of its first `Contrast`.
    cost_of
        Another arm's name. This one also gets `maxfun`: the evaluations of that arm's costliest
        run under the same reading.
    mechanisms
        For each of the method's mechanisms, the measure that counts how often it acts. A reading
        under which one never acts is not the paper's method, and is set aside.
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
    """A claim to check by running its `target`. The other fields are as in `Page.claim`, or below.

    Attributes
    ----------
    row
        The table row of which it is a cell. A row counts as one of the paper's results, and a cell
        matches only within the row's `Cost`.
    beside
        Names in `Paper.baselines`. A pass under the best-fit settings counts only if they fit each
        of these rows that the literal settings fit.
    credits
        Whether it gives credit to the method, so that the controls must fail it. A comparison of
        two variants that the paper itself defines needs no control.
    own
        Whether the authors got this result themselves. Only such results are used to choose the
        best-fit settings.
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
    """The number that a survey records for each reading, and the specification curve plots.

    `of` computes it from a trial, `paper` is the paper's value, and `log` asks for a log scale.
    """

    label: str
    of: Callable[[Trial], float]
    paper: float
    log: bool = False
    paper_label: str = "the paper's value"


@dataclass(frozen=True)
class Contrast:
    """A comparison for `Study.stress`, of a `new` arm against an `old` one, which `label` names.

    A lower `measure` is better. If it is true or false for each run, true is better.
    """

    new: str
    old: str
    measure: str = "fun"
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class Paper:
    """One experiment of a paper, for a `Study` to run.

    Attributes
    ----------
    space, arms, questions, outcome
        The unstated settings, the methods to run, the claims, and the number that a survey plots.
    elsewhere
        Claims that another page judges. They count when the best-fit settings are chosen.
    baselines
        The paper's printed rows for its baselines, by name. Each uses only baseline arms.
    nearest
        The best-fit settings from an earlier survey, as ``{setting: label}`` where they differ from
        the first values. If given, every page and seed uses the first values and these. The
        calibration and the survey then only check them, and are skipped if `readings` is 0.
    explanation
        In the same form, a change to the paper's method to show beside them, or {} for none. By
        default the survey looks for one that reproduces more than the best-fit settings.
    contrasts, stresses
        The comparisons for `Study.stress`, and the extra options for each of its conditions.
    stressed, leads
        Readings that we chose ourselves, as changes to the literal settings. They compete with the
        survey's random ones. Those in `stressed` have names, and join `Study.notable`.
    few, more
        The number of runs for each surveyed reading, and for the best of them.
    calibrations
        How many readings the calibration tries, as a share of the page's `readings`.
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
