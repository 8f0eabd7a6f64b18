"""What every rule's shell starts: ``python -S run.py TIMES MODULE ARGUMENT...``. It imports next to nothing.

It hands the job to the run's `gmxb.replication.warm` process if there is one, and else becomes the job itself.
"""

import json
import os
import socket
import sys


def main() -> int:
    """Return the job's exit status."""
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(os.environ["GMXB_WARM"])
    except (KeyError, AttributeError, OSError):
        command = [sys.executable, "-m", "gmxb.replication.warm", "--alone", *sys.argv[1:]]
        if sys.platform == "win32":  # where exec would not wait
            import subprocess

            return subprocess.call(command)
        os.execv(sys.executable, command)
    socket.send_fds(connection, [b"."], [0, 1, 2])
    request = {"arguments": sys.argv[1:], "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109
    connection.sendall(json.dumps(request).encode() + b"\n")
    status = connection.recv(1)
    return status[0] if status else 137


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
