"""Results and the command on streams that lack our symbols, as redirected ones do on Windows."""

import io
import warnings
from contextlib import contextmanager, redirect_stdout

import pytest

import pswarm
from pswarm.batch.cli import main
from pswarm.batch.running import runner
from pswarm.functions import sphere
from pswarm.structures import FileWarning, Girder, identify, read_frame, read_modes

ENCODINGS = ["ascii", "cp1252", "gbk"]


@contextmanager
def printed(encoding):
    """Standard output with this encoding. Yields a function that gives what it holds."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with redirect_stdout(stream):
        yield lambda: stream.buffer.getvalue().decode(encoding)


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """A poor fit to a softer frame, from files with a Chinese header that is not used."""
    folder = tmp_path_factory.mktemp("frame")
    frame = "storey,mass (10³ kg),stiffness (10³ N/m),层高\n1,1,40,3\n2,1,40,3\n"
    (folder / "框架.csv").write_text(frame, "utf-8")
    for name, frequencies in ("before", (3.9, 10.2)), ("after", (3.0, 10.2)):
        rows = "1,{},0.62,1\n2,{},1,-0.62\n".format(*frequencies)
        (folder / f"{name}振型.csv").write_text("mode,f (rad/s),storey 1,storey 2\n" + rows)
    with warnings.catch_warnings(action="ignore", category=FileWarning):
        model = read_frame(folder / "框架.csv")
    before, after = (read_modes(folder / f"{name}振型.csv", 2) for name in ("before", "after"))
    return identify(model, after, ["k1"], (-0.9, 2), baseline=before, runs=1, starts=0, rng=0)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_fit_prints_with_its_signs_and_units(found, encoding):
    with printed(encoding) as text:
        print(found)
        assert "k1: -" in text() and "x 10^3 N/m" in text() and "chi^2 is" in text()
        assert ("层高" if encoding == "gbk" else r"\u5c42\u9ad8") in text()
        print(found.summary(), found.verdict, found.interval(0), *found.cautions, found.mismatch)
        print(repr(found), found.frame, found.measured, found.searches)


def test_our_own_words_are_ascii_even_where_standard_output_takes_anything(found):
    """They may be printed to a file that takes less."""
    with printed("utf-8"):
        assert str(found).replace("层高", "").replace("框架", "").isascii()
        assert str(pswarm.stability(0.9, 1.9, 1.9)).isascii()
        assert "k1: −" in found.summary()  # which the book shows


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_other_result_prints(encoding):
    how = {"maxfun": 60, "rng": 0}
    entrants = {"ω₁ 🐝": "random", "随机": "random"}
    with printed(encoding) as text:
        print(
            pswarm.compare(entrants, {"bowl": (sphere, [(-1, 1)])}, runs=2, progress=False, **how)
        )
        print(pswarm.minimize(sphere, [(-1, 1)], method="random", disp=True, **how))
        print(pswarm.stability(0.9, 1.9, 1.9), Girder(), *pswarm.METHODS.values())
    assert "w1" in text() and "w = 0.9, c1 = 1.9" in text()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_command_loses_no_sign(toy, encoding):
    toy.set_parameters("a", "label = 'ω₁'")
    with printed(encoding) as text:
        assert main(["list", "--book", str(toy.root)]) == 0
        runner.say("k1: −19.0%, 2.5×10⁻⁵ cm²")
    assert "label='w1'" in text() and "k1: -19.0%, 2.5x10^-5 cm^2" in text()
