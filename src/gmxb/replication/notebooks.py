"""Executes a notebook from its script: ``python -m gmxb.replication.notebooks SCRIPT [STAMP]``."""

import os
import sys
from pathlib import Path

from gmxb.replication.process import SINGLE_THREADED
from gmxb.replication.stamps import deliver
from gmxb.replication.warm import CLIENT


def execute(script: Path, stamp: Path | None = None) -> None:
    """Run a script in jupytext's percent format, into a notebook beside its folder that is the same on every run."""
    import jupytext
    import nbformat
    from nbclient import NotebookClient

    os.environ.update(SINGLE_THREADED)
    destination = script.parent.with_name(f"{script.stem}.ipynb")
    notebook = jupytext.read(script)
    resources = {"metadata": {"path": str(destination.parent)}}
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        resources=resources,
        shutdown_kernel="immediate",
    )
    # The kernel is this Python's own, started like any job.
    client.km = client.create_kernel_manager()
    assert client.km.kernel_spec is not None
    client.km.kernel_spec.argv = [
        sys.executable,
        "-S",
        str(CLIENT),
        "-",
        "ipykernel_launcher",
        "-f",
        "{connection_file}",
        "--HistoryManager.enabled=False",
    ]
    client.execute(cleanup_kc=True)
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for index, cell in enumerate(notebook.cells):
        # A warning names paths of this machine, and would differ on the next run.
        if warnings := [output.text for output in cell.get("outputs", ()) if output.get("name") == "stderr"]:
            raise ValueError(f"{script.name}, cell {index}, wrote to stderr: {warnings[0]}")
        cell.id = f"cell-{index}"
        cell.metadata.pop("lines_to_next_cell", None)
    text = nbformat.writes(nbformat.from_dict(notebook)) + "\n"
    deliver({destination: text}, destination.parents[1], f"notebook_{script.stem}", stamp)


if __name__ == "__main__":
    execute(*map(Path, sys.argv[1:]))
