"""Two ways for a test to run the workflow: in this process, which is quick, or in one of its own."""

import io
import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from unittest.mock import patch

from forecause.cli import main

FORECAUSE = [sys.executable, "-m", "forecause", "run"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1"]


def environment(**variables):
    """One core, and so one worker, unless a test asks for more. The other tests are using the rest."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith("FORECAUSE_")}
    return kept | {"FORECAUSE_OFFLINE": "1", "OMP_NUM_THREADS": "1"} | {key: str(v) for key, v in variables.items()}


def run(command, folder, **variables):
    """The status of a new process, and all that it printed."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, cwd=folder, env=environment(**variables), encoding="utf-8", **streams)
    return done.returncode, done.stdout


def forecause(arguments, folder, **variables):
    """The same for the command line, but in this process, whose imports and workers then serve every test."""
    said, status = io.StringIO(), 0
    with chdir(folder), patch.dict(os.environ, environment(**variables), clear=True), patch("sys.argv"):
        try:
            with redirect_stdout(said), redirect_stderr(said):
                main(list(map(str, arguments)))
        except SystemExit as ending:
            status = ending.code
    return status, said.getvalue()


def products(folder):
    """The bytes of everything that a user keeps."""
    files = [*folder.glob("results/**/*.*"), *folder.glob("figures/**/*.*")]
    kept = [path.relative_to(folder) for path in files if path.is_file()]
    return {str(path): (folder / path).read_bytes() for path in kept if not any(p[0] in "._" for p in path.parts)}


def times(folder):
    return {name: (folder / name).stat().st_mtime_ns for name in products(folder)}
