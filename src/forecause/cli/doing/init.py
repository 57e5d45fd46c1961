"""Write a config for some files."""

import shlex
from pathlib import Path
from typing import Any

from forecause.cli.doing.starter import starter_config
from forecause.errors import InputError
from forecause.files import write_whole


def init_file(files: list[Path], reading: dict[str, Any], target: Path) -> None:
    notes: list[str] = []
    text = starter_config(files, target, reading, notes)
    if target.exists():
        raise InputError(f"{target} exists already. Remove it, or name another file with --out.")
    write_whole(target, text)
    for note in notes:
        print(f"Note: {note}")
    print(f"Wrote {target}. Check its cause and effect, then: forecause run {shlex.quote(str(target))}")
