"""Standard output that goes nowhere, or to a full disk."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator

from valvetwin.errors import InputError

_READER_GONE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


@contextlib.contextmanager
def delivered() -> Iterator[None]:
    """A reader that leaves early, as `head` does, needs no message. Typer ends such a command with status 1 too."""
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        if error.errno not in _READER_GONE + _NO_ROOM:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again, and complain, as it exits
        if error.errno in _READER_GONE:
            sys.exit(1)
        raise InputError(f"{error.filename or 'the output'} cannot be written: {error.strerror}") from None
