"""The surroundings: where the shipped files are, how files are written, and switches in the environment."""

import os
from pathlib import Path

PACKAGE = Path(__file__).parent
# A wheel carries the workflow inside the package. A checkout has it at the top.
WORKFLOW = PACKAGE / "workflow" if (PACKAGE / "workflow").is_dir() else PACKAGE.parents[1]
SCHEMA = PACKAGE / "config" / "forecause.schema.json"


def write_whole(path: Path | str, content: bytes | str) -> None:
    """Write the file whole or not at all, whatever stops the process."""
    path = Path(path)
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_failure(error: OSError) -> str:
    return f"Cannot write {error.filename}: {error.strerror}. Free some space or choose another folder, and run again."


def flag(name: str) -> bool:
    return os.environ.get(f"FORECAUSE_{name}", "").lower() not in ("", "0", "false", "no")
