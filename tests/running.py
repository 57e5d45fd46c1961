"""Helpers for the tests that run the whole workflow."""

import os
import subprocess
import sys

FORECAUSE = [sys.executable, "-m", "forecause", "run"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]


def run(command, folder, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("FORECAUSE_")}
    environment |= {"FORECAUSE_OFFLINE": "1", **{key: str(value) for key, value in variables.items()}}
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return done.returncode, done.stdout


def products(folder):
    """The bytes of everything that a user keeps."""
    files = [*folder.glob("results/**/*.*"), *folder.glob("figures/**/*.png")]
    kept = [path.relative_to(folder) for path in files if path.is_file()]
    return {str(path): (folder / path).read_bytes() for path in kept if not any(p[0] in "._" for p in path.parts)}


def times(folder):
    return {name: (folder / name).stat().st_mtime_ns for name in products(folder)}
