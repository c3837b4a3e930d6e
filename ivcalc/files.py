"""Writing a file so that it is never left half written."""

import os
import stat
from contextlib import suppress


def write_whole(path: str, data: bytes) -> None:
    """Replaces the file in one step, keeping its permissions. Raises OSError."""
    path = os.path.realpath(path)
    mode = None
    if os.path.exists(path):
        mode = os.stat(path).st_mode
        if not stat.S_ISREG(mode):
            raise OSError(0, "it is not a regular file")
        # A rename would replace even a read-only file; this fails as writing to it would.
        open(path, "ab").close()
    draft = os.path.join(os.path.dirname(path), f".ivcalc-{os.urandom(6).hex()}")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.remove(draft)
        raise


def reason(error: OSError) -> str:
    """The system's reason for a failure, to follow a colon."""
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]
