"""The surroundings: where the shipped files are, how files are written, and switches in the environment."""

import errno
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


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left. No other process may be writing in the folder."""
    for draft in folder.rglob(".*.[0-9]*.part"):
        draft.unlink(missing_ok=True)


def write_failure(error: OSError) -> str:
    if error.errno is None:  # a library's own complaint, which says all that is known
        return str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        advice = "Free some space"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        advice = "Get permission to write there"
    else:
        advice = "Check that path"
    file = error.filename or "a file"
    return f"Cannot write {file}: {error.strerror}. {advice} or choose another folder, and run again."


def flag(name: str) -> bool:
    return os.environ.get(f"FORECAUSE_{name}", "").lower() not in ("", "0", "false", "no")
