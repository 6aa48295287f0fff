"""The `lpms` command, which is also `python -m lpms`."""

import signal
import sys

from . import _lpms


def main() -> int:
    """Run the command line and return its exit code."""
    # Python's handler would only note Ctrl-C for later; the native program starts without one.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _lpms.run_command(["lpms", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
