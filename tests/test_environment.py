"""The lock, and the Makefile's choice of a Python."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from pswarm.report.book import book_root

ROOT = book_root()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
EXTRAS = PROJECT["project"]["optional-dependencies"]
PYTHONS = "3.11", "3.12", "3.13", "3.14"
SYSTEMS = [
    ("linux", "x86_64"),
    ("linux", "aarch64"),
    ("darwin", "arm64"),
    ("darwin", "x86_64"),
    ("win32", "AMD64"),
]


def lines(name):
    return [line for line in (ROOT / name).read_text("utf-8").splitlines() if line[0] != "#"]


def applying(texts, environment):
    wanted = (Requirement(text) for text in texts if text != "-e .")
    return [each for each in wanted if not each.marker or each.marker.evaluate(environment)]


def pins(name, environment):
    found = [(each.name, str(each.specifier)[2:]) for each in applying(lines(name), environment)]
    assert len(dict(found)) == len(found)
    return dict(found)


def unmet(wanted, pinned):
    versions = ((each, pinned.get(canonicalize_name(each.name))) for each in wanted)
    return [str(each) for each, version in versions if not version or version not in each.specifier]


def test_the_lock_has_only_exact_versions_and_the_checkout():
    exact = re.compile(r"[a-z0-9-]+==[\w.]+( ; [\w .'*!=<>()]+)?")
    for name, others in ("requirements.txt", ["-e ."]), ("constraints.txt", []):
        assert [line for line in lines(name) if not exact.fullmatch(line)] == others
        assert not re.search(r"[/\\]", (ROOT / name).read_text("utf-8"))  # no index and no path


@pytest.mark.parametrize(("python", "system"), list(product(PYTHONS, SYSTEMS)), ids=str)
def test_the_lock_meets_the_ranges_of_pyproject(python, system):
    environment = {
        "python_version": python,
        "python_full_version": f"{python}.0",
        "os_name": "nt" if system[0] == "win32" else "posix",
        "sys_platform": system[0],
        "platform_machine": system[1],
    }
    checkout, everything = (
        pins("requirements.txt", environment),
        pins("constraints.txt", environment),
    )
    assert checkout.items() <= everything.items()
    needed = PROJECT["project"]["dependencies"] + EXTRAS["book"] + EXTRAS["dask"] + EXTRAS["dev"]
    assert not unmet(applying(needed, environment), checkout), "run `make lock`"
    tools = PROJECT["build-system"]["requires"], PROJECT["dependency-groups"]["tools"]
    for needed in *EXTRAS.values(), *tools:
        assert not unmet(applying(needed, environment), everything), "run `make lock`"


def test_the_lock_holds_back_only_intel_macs_for_their_older_numba():
    intel, arm = (
        pins("requirements.txt", {"sys_platform": "darwin", "platform_machine": machine})
        for machine in ("x86_64", "arm64")
    )
    assert intel["numba"] != arm["numba"]


STUB = """#!/bin/sh
# A Python of the given version, whose environments hold only itself and a pip.
echo "{version} $*" >> "{log}"
case $1 in
--version) echo "Python {version}" ;;
-c) exec "{real}" -S -c "import sys
sys.version, sys.version_info, sys.executable = '{version}', {info}, '$0'
$2" ;;
-m) if [ "$2" = venv ]; then
      mkdir -p .venv/bin && ln -s "$0" .venv/bin/python && ln -s "$0" .venv/bin/pip
      touch .venv/pyvenv.cfg
    fi ;;
esac
"""


class Checkout:
    """The real Makefile, on a machine whose `python3` is 3.9."""

    def __init__(self, folder):
        self.folder, self.log, self.bin = folder, folder / "log", folder / "bin"
        for name in "Makefile", "pyproject.toml", "requirements.txt", "constraints.txt":
            shutil.copy2(ROOT / name, folder)
        shutil.copytree(ROOT / "scripts", folder / "scripts")
        self.bin.mkdir()
        for version in "3.9", *PYTHONS, "3.15":
            info = tuple(map(int, version.split(".")))
            stub = self.bin / ("python3" if version == "3.9" else f"python{version}")
            stub.write_text(
                STUB.format(version=version, info=info, log=self.log, real=sys.executable)
            )
            stub.chmod(0o755)

    def make(self, *words, target=".venv/.ready"):
        self.log.write_text("")
        path = f"{self.bin}{os.pathsep}{os.environ['PATH']}"
        return subprocess.run(
            ["make", target, *words],
            cwd=self.folder, env={"PATH": path}, capture_output=True, text=True, check=False,
        )  # fmt: skip

    def installs(self, *words):
        """The versions of Python into which `make` installs the lock."""
        done = self.make(*words)
        assert done.returncode == 0, done.stderr
        return re.findall(r"^(\S+) -m pip install .* -r requirements", self.log.read_text(), re.M)


@pytest.fixture
def checkout(tmp_path):
    if not shutil.which("make") or os.name != "posix":
        pytest.skip("needs make and a shell")
    return Checkout(tmp_path)


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ([], "python3 is Python 3.9"),
        (["PYTHON=python3.15"], "python3.15 is Python 3.15"),
        (["PYTHON=pyhton3.13"], "pyhton3.13 does not run"),
    ],
)
def test_a_wrong_python_is_refused_first_and_a_second_command_works(checkout, words, fault):
    done = checkout.make(*words, target="book")
    assert done.returncode and f"needs Python 3.11 to 3.14, but {fault}." in done.stderr
    assert not (checkout.folder / ".venv").exists()
    assert checkout.installs("PYTHON=python3.13") == ["3.13"]


def test_an_environment_is_kept_until_another_python_is_named(checkout):
    assert checkout.installs("PYTHON=python3.11") == ["3.11"]
    assert checkout.installs() == checkout.installs("PYTHON=python3.11") == []
    assert checkout.make("PYTHON=python3").returncode
    assert checkout.installs() == []
    assert checkout.installs("PYTHON=python3.14") == ["3.14"]


def test_an_environment_left_by_an_unsupported_python_is_replaced(checkout):
    subprocess.run([checkout.bin / "python3", "-m", "venv"], cwd=checkout.folder, check=True)
    assert checkout.installs("PYTHON=python3.13") == ["3.13"]


@pytest.mark.parametrize("lost", ["bin/python3.12", ".venv/bin/pip"])
def test_a_broken_environment_is_replaced(checkout, lost):
    checkout.installs("PYTHON=python3.12")
    (checkout.folder / lost).unlink()
    shutil.copy(checkout.bin / "python3.13", checkout.bin / "python3")
    assert checkout.installs() == ["3.13"]


@pytest.mark.parametrize("extra", ["lab", "browser", "bench"])
def test_an_extra_and_its_build_are_held_to_the_lock(checkout, extra):
    assert not checkout.make("PYTHON=python3.13", target=f".venv/.extra-{extra}").returncode
    last = checkout.log.read_text().splitlines()[-1]
    assert last.endswith(
        f"--constraint constraints.txt --build-constraint constraints.txt -e .[{extra}]"
    )
