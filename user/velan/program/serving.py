"""The worker's end of `velan.flow.workers`: a line of JSON for each command, and its exit status in return."""

import gc
import json
import os
import sys
from contextlib import suppress
from typing import NoReturn

from velan.program.catalogue import load_program
from velan.system import is_null


def serve() -> NoReturn:
    commands, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    gc.set_threshold(200_000)
    with suppress(KeyboardInterrupt, OSError):
        for line in commands:
            words, files, folder = json.loads(line)
            os.chdir(folder)
            print(_run(words, files), file=answers, flush=True)
            gc.collect(1)  # figures hold their arrays in cycles
    os._exit(0)  # all is written, and unloading the libraries would only take time


def _run(words: list[str], files: dict[str, str]) -> int:
    try:
        _redirect(files)
    except OSError as error:
        print(f"{words[0]}: {error.filename}: {error.strerror}; check the name and its permissions", file=sys.stderr)
        return 1
    try:
        return load_program(words[0].removeprefix("sf"))(words[1:])
    except SystemExit as ending:
        return int(bool(ending.code))
    finally:
        _redirect({})  # on Windows, a file that is still open cannot be replaced
        sys.stderr.flush()


def _redirect(files: dict[str, str]) -> None:
    """Output with no file goes where the messages do."""
    sys.stdout.flush()
    for descriptor, sign, mode in ((0, "<", "rb"), (1, ">", "wb")):
        name = files.get(sign, os.devnull)
        with open(os.devnull if is_null(name) else name, mode) as file:
            os.dup2(2 if descriptor and sign not in files else file.fileno(), descriptor)
    sys.stdin = open(0, closefd=False, encoding="utf-8")  # noqa: SIM115
    sys.stdout = open(1, "w", closefd=False, encoding="utf-8")  # noqa: SIM115
