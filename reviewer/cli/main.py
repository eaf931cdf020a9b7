"""Finds the command and turns refusals into one line."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from reviewer.cli import commands
from reviewer.cli.terminal import PROGRAM, complain, prepare_streams
from reviewer.cli.wildcards import expand_wildcards
from reviewer.detectors.other_cores import SERVE_FLAG, serve
from reviewer.errors import FileError, ReviewerError
from reviewer.recording.readers.ant import library as ant_library
from reviewer.version import __version__

_MODULES = {module.name.rstrip("_"): module.name for module in pkgutil.iter_modules(commands.__path__)}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    prepare_streams()
    try:
        if words == [SERVE_FLAG]:
            return serve()
        if words == [ant_library.SERVE_FLAG]:
            return ant_library.serve()
        if words and words[0] in _MODULES:
            return _run_command(words[0], words[1:])
        return _run_window(words)
    except ReviewerError as error:
        complain(error)
    except BrokenPipeError:
        pass
    except OSError as error:
        complain(FileError(Path(error.filename), error) if error.filename else error)
    except SystemExit as stop:
        # From argparse. A script that calls a command must not be ended by it.
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return 130
    return 1


def run_command(*words: str | os.PathLike[str] | float) -> int:
    """Runs an `eeg-reviewer` command in this process, and returns its exit status."""
    return main([str(word) for word in words])


def _run_command(name: str, words: Sequence[str]) -> int:
    # Only the chosen command is imported: some of them take a second to load.
    command = importlib.import_module(f"{commands.__name__}.{_MODULES[name]}")
    parser = _Parser(prog=f"{PROGRAM} {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    arguments = parser.parse_args(_with_lists_attached(words))
    if sys.platform == "win32":
        expand_wildcards(arguments)
    return int(command.run(arguments))


def _with_lists_attached(words: Sequence[str]) -> list[str]:
    """argparse would take a list that begins with `-,` for a flag, as in `--channels -,Fp1`."""
    joined: list[str] = []
    for word in words:
        if word.startswith("-,") and joined and joined[-1].startswith("--"):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def _run_window(words: Sequence[str]) -> int:
    parser = _Parser(
        prog=PROGRAM,
        usage="%(prog)s [FILE]\n       %(prog)s COMMAND [--help] ...",
        description="Review EEG and the seizures that detectors propose.\n"
        "Research software, not a certified medical device.",
        epilog=_command_list() if {"-h", "--help"} & set(words) else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a recording to open in the window")
    parser.add_argument("--version", action="version", version=f"EEG Reviewer {__version__}")
    arguments, extra = parser.parse_known_args(words)
    if extra:
        parser.error(f"'{words[0]}' is not a command; the commands are {', '.join(_MODULES)}")
    from reviewer.cli.display import show_window

    return show_window(arguments.file)


def _command_list() -> str:
    lines = ["commands:"]
    for name, module in _MODULES.items():
        summary = importlib.import_module(f"{commands.__name__}.{module}").__doc__ or ""
        lines.append(f"  {name:<10}{summary.splitlines()[0]}")
    return "\n".join(lines)
