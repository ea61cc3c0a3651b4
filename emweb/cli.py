"""The `emweb` command. Each subcommand imports only what it needs, to start quickly."""

import argparse
import gc
import json
import os
import sys
from pathlib import Path
from typing import NoReturn

from emweb import __version__, site_commands, terminal


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(1, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: list[str] | None = None) -> int:
    """Run a subcommand. A refusal is one message on standard error, and status 1."""
    terminal.accept_any_text()
    options = _parser().parse_args(arguments)
    # The matrices are small: more threads would only fight the workers for the cores.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # Start-up makes many objects, and hardly any garbage.
    from compute import InputError

    try:
        options.command(options)
    except InputError as error:
        print(f"emweb: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="emweb", description="Interpret electromagnetic surveys together.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    site_commands.declare(commands)

    read = commands.add_parser("read", help="show what an import would find; stores nothing")
    read.add_argument("files", nargs="+", metavar="FILE")
    read.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="an import option"
    )
    read.add_argument("--json", action="store_true", help="print every value, as JSON")
    read.set_defaults(command=_read)

    compute = commands.add_parser("compute", help="run a job file and print the result as JSON")
    compute.add_argument("job", metavar="JOB.json")
    compute.set_defaults(command=_compute)
    return parser


def _read(options: argparse.Namespace) -> None:
    from compute import InputError
    from compute.formats.batch import read_paths

    for assignment in options.set:
        if "=" not in assignment:
            raise InputError(f'--set takes KEY=VALUE, not "{assignment}".')
    chosen = dict(assignment.split("=", 1) for assignment in options.set)
    batch = read_paths(terminal.expand(options.files), chosen)
    if options.json:
        print(json.dumps(batch.describe()))
        return
    for found in batch.soundings:
        sounding = found.sounding
        print(f"{found.file}: {sounding.station}, {sounding.label}, {len(sounding)} points")
    for hole, file in batch.boreholes:
        print(
            f"{file}: {hole.name}, borehole, {len(hole.intervals)} intervals, {len(hole.logs)} logs"
        )
    for heading, remarks in (("Assumed", batch.assumed), ("Warning", batch.warnings)):
        for remark in remarks:
            print(f"{heading}: {remark}")


def _compute(options: argparse.Namespace) -> None:
    import compute

    path = Path(options.job)
    try:
        job = json.loads(path.read_bytes())
    except OSError as error:
        raise compute.InputError(f"{path}: it cannot be opened ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        raise compute.InputError(f"{path}: this is not JSON ({error}).") from None
    if isinstance(job, dict) and isinstance(job.get("files"), list):
        job["files"] = [_locate(name, path.parent) for name in job["files"]]
    print(json.dumps(compute.run(job)))


def _locate(name: object, folder: Path) -> object:
    """Look for a job's file beside the job, if it is not found from the working folder."""
    if isinstance(name, str) and not Path(name).exists() and (folder / name).exists():
        return str(folder / name)
    return name
