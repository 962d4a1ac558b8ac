"""Finds the command and turns its outcome into an exit status: 0 done, 1 not verified, 2 bad input."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from analytics.refusal import Refusal
from analytics.wording import capitalised

# Name: module in `cli.commands`, and help. Only the chosen module is imported, so that --help is instant.
COMMANDS = {
    "demo": ("demo", "serve the simulated studies, from a database of their own"),
    "serve": ("serve", "serve the real store under gunicorn"),
    "import": ("import_cut", "store files, folders or a zip as the next data cut"),
    "check": ("check", "report what import would, and store nothing"),
    "init": ("init", "draft a study file from the data"),
    "review": ("review", "print a cohort's review on the latest data cut"),
    "derive": ("derive", "print an analysis data set as CSV"),
    "export": ("export", "write a snapshot as PDF, Word or Excel"),
    "design": ("design", "dose-finding tables, advice and simulation, without any study"),
    "user": ("user", "manage accounts and their roles"),
    "verify": ("verify", "check the audit trail and every stored hash, or that a file is a stored snapshot"),
    "backup": ("backup", "write a consistent copy of the store, also while the server runs"),
    "restore": ("restore", "verify a backup and load it into an empty store"),
    "validate": ("validate", "run worked examples with known answers, and write a dated report"),
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with _uncollected() if argv is None else nullcontext():
            arguments = _parser(words[0] if words else "").parse_args(words)
        return arguments.run_command(arguments)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader (`head`, say) has gone. Without this, Python fails again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:  # such as a full disk behind standard output
        print(f"{error.filename or 'The command failed'}: {error.strerror or error}.", file=sys.stderr)
        return 2


@contextmanager
def _uncollected() -> Iterator[None]:
    """In a process of the command's own, libraries stay once loaded, so the collector need never walk them."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cohortgate", description="Dose-escalation safety review for Phase 1 trials."
    )
    parser.add_argument("--version", action="version", version=_version() if chosen == "--version" else "")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{capitalised(summary)}.")
        if name == chosen:
            module = importlib.import_module(f"cli.commands.{module_name}")
            module.configure(command)
            command.set_defaults(run_command=module.run)
    return parser


def _version() -> str:
    from importlib.metadata import version  # slow to import

    return f"CohortGate {version('cohortgate')}"
