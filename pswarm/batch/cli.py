"""The `pswarm` command."""

import argparse
import signal
import sys
from pathlib import Path

from .. import __version__
from .._common import checks
from .._common.printing import printable
from ..report.book import book_root


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pswarm", description="Reproduce five papers on PSO.")
    parser.add_argument("--version", action="version", version=f"pswarm-book {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    listing = commands.add_parser("list", help="show the chapters, notebooks and parameters")
    reproduce = commands.add_parser(
        "reproduce", help="run notebooks and gather their verdicts", allow_abbrev=False
    )
    for command in listing, reproduce:
        add = command.add_argument
        add("chapters", nargs="*", metavar="CHAPTER", help="or CHAPTER/NOTEBOOK; default: all")
        add("--book", type=Path, metavar="DIR", help="another copy of the book, with its _toc.yml")
    add("-p", nargs=2, metavar=("NAME", "VALUE"), help="set a parameter wherever it exists")
    add("--sweep", type=Path, metavar="FILE", help="YAML file of parameter values to cross")
    add("--out", type=Path, default="reproduction", metavar="DIR", help="default: %(default)s")
    add("--jobs", type=int, metavar="N", help="notebooks at a time; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add("--html", action="store_true", help="render the book from this run into DIR/html")
    return parser


def _parse(words: list[str]) -> tuple[argparse.Namespace, dict[str, str]]:
    """Take out each -p first, since argparse mistakes a value such as -1e-5 for an option."""
    given = {}
    while words[:1] == ["reproduce"] and "-p" in words[:-2]:
        at = words.index("-p")
        given[words[at + 1]] = words[at + 2]
        words = words[:at] + words[at + 3 :]
    parser = _parser()
    options, rest = parser.parse_known_args(words)
    if unknown := [word for word in rest if word.startswith("-")]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.chapters += rest
    return options, given


def _list(options: argparse.Namespace) -> int:
    from .planning import catalogue

    chapter = None
    for notebook in catalogue.notebooks(options.book or book_root(), options.chapters):
        if notebook.chapter != chapter:
            chapter = notebook.chapter
            print(printable(chapter))
        shown = (f"{k}={v!r}" for k, v in notebook.defaults.items() if k != "output_dir")
        print(printable(" ".join([f"  {notebook.name:28}", *shown])))
    return 0


def _reproduce(options: argparse.Namespace, given: dict[str, str]) -> int:
    from .planning import catalogue, plan, sweep

    root = (options.book or book_root()).resolve()
    if options.jobs is not None:
        checks.whole("--jobs", options.jobs, most=1024)
    swept = sweep.read(options.sweep) if options.sweep else {}
    beside = options.sweep.parent if options.sweep else Path()
    jobs = plan.jobs(catalogue.notebooks(root, options.chapters), given, swept, beside)

    from ..report import results
    from .building import html_from_run
    from .running import runner, summary  # papermill is slow to import, so the checks come first
    from .running.store import Store

    with Store(options.out).locked() as store:
        errors = runner.run(jobs, store, options.jobs, options.scheduler)
        done = [job for job in jobs if job.folder not in errors]
        records = summary.read(done, store.out)
        runner.say("\n" + summary.report(records, store.out, bool(swept)))
        for job in jobs:
            if job.folder in errors:
                kept = f"\n  see {store.failure(job)}" if store.failure(job).exists() else ""
                print(f"FAILED {job.folder}: {errors[job.folder]}{kept}", file=sys.stderr)
        if clash := results.repeated_ids(record for _, record in records):
            raise RuntimeError(clash)
        if options.html:
            which = " from the sweep's first values" if swept else ""
            runner.say(f"Rendering the book{which}")
            runner.say(f"Book: {html_from_run.build(root, done, store)}")
    return 1 if errors else 0


def main(words: list[str] | None = None) -> int:
    options, given = _parse(sys.argv[1:] if words is None else words)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _list(options) if options.command == "list" else _reproduce(options, given)
    except ModuleNotFoundError as error:
        status, message = 2, f"this needs the 'book' extra of pswarm-book ({error})"
    except ValueError as error:
        status, message = 2, str(error)
    except BrokenPipeError:  # as in `pswarm list | head`
        return 1
    except (OSError, RuntimeError) as error:
        status, message = 1, str(error)
    except KeyboardInterrupt:
        status, message = 130, "interrupted; the same command will do what is missing"
    finally:
        signal.signal(signal.SIGTERM, previous)
    print(f"pswarm: {message}", file=sys.stderr)
    return status
