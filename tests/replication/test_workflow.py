"""The real workflow, on a copy of the package whose only work is a toy."""

import compileall
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest

from gmxb.replication.catalogue import PACKAGE, works

HEADER = "from gmxb.papers.recipe import Study\n"
TOY = {
    "__init__.py": '"""Toy (2000), A toy."""',
    "published/table_1.csv": "row,column,value\na,x,4\n",
    "published/table_2.csv": "row,column,value\na,x,8\n",
    "published/table_3.csv": "row,column,value\na,x,0.5\n",
    "formula.py": "def double(x):\n    return 2 * x\n",
    "inputs/terms.py": "from gmxb.papers.inputs import Inputs\nclass Terms(Inputs):\n    start: float = 2\n",
    "studies/first.py": HEADER
    + """from gmxb.papers.toy.formula import double
from gmxb.papers.toy.inputs.terms import Terms
STUDY = Study(exhibits=("table_1",))
def compute(run):
    run.record("table_1", "a", "x", value := double(run.inputs(Terms).start))
    return value
""",
    "studies/second.py": HEADER
    + """import os, pathlib, time
STUDY = Study(exhibits=("table_2",), needs=("first",))
def compute(run):
    run.record("table_2", "a", "x", 2 * run.result_of("first"))
    if os.environ.get("FAIL"):
        raise ZeroDivisionError("the toy broke")
    if os.environ.get("HANG"):
        pathlib.Path("hanging").touch()
        time.sleep(60)
""",
    "studies/sampled.py": HEADER
    + """STUDY = Study(exhibits=("table_3",), shards=2)
def shard(run, index, count):
    return {block: run.rng(block).random() for block in range(index, 6, count)}
def compute(run):
    run.record("table_3", "a", "x", sum(sorted(x for part in run.shards() for x in part.values())) / 6)
""",
}
STUDIES = {"toy_first", "toy_second", "toy_sampled", "toy_sampled_shard"}


class Checkout:
    def __init__(self, folder):
        self.folder, self.toy = folder, folder / "src/gmxb/papers/toy"
        self.options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder / "src")}, "text": True}

    def run(self, *arguments, module="snakemake", status=0):
        done = subprocess.run([sys.executable, "-m", module, *arguments], capture_output=True, **self.options)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def rules_run(self, *arguments):
        return set(re.findall(r"^(?:local)?rule (toy_\w+):", self.run(*arguments), re.MULTILINE))

    def read(self, name):
        return (self.folder / name).read_text()


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """The package with no works, as bytecode too, which each of a test's many processes would otherwise make anew."""
    folder = tmp_path_factory.mktemp("package") / "gmxb"
    shutil.copytree(PACKAGE, folder, ignore=shutil.ignore_patterns("__pycache__", *works()))
    compileall.compile_dir(folder, quiet=1)
    return folder


@pytest.fixture
def checkout(tmp_path, root, package):
    checkout = Checkout(tmp_path / "a checkout")
    shutil.copytree(package, checkout.folder / "src/gmxb")
    shutil.copytree(root / "profiles", checkout.folder / "profiles")
    shutil.copy(root / "Snakefile", checkout.folder)
    for name, text in TOY.items():
        (checkout.toy / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout.toy / name).write_text(text)
    return checkout


def test_an_edit_reruns_exactly_its_dependants_and_a_clone_reruns_all(checkout):
    assert checkout.rules_run() == STUDIES
    (checkout.toy / "formula.py").write_text('def double(x):\n    """Twice x."""\n    return 2 * x  # a comment\n')
    assert checkout.rules_run("-n") == set()
    (checkout.toy / "formula.py").write_text("def double(x):\n    return 3 * x\n")
    assert checkout.rules_run("toy") == {"toy_first", "toy_second"}
    assert "toy,table_2,a,x,8,12,1,differs" in checkout.read("results/ledger.csv")
    for state in (".gmxb", ".snakemake"):
        shutil.rmtree(checkout.folder / state)
    assert checkout.rules_run("-n", "results/toy/table_1.csv") == {"toy_first"}
    assert checkout.rules_run("-n") == STUDIES


def test_a_killed_run_keeps_the_last_good_files_and_a_refused_one_writes_nothing(checkout):
    def rebuild(start, *flags, status=0):
        (checkout.folder / f"{start}.yaml").write_text(f"toy: {{terms: {{start: {start}}}}}")
        arguments = ["rebuild", "results/toy/table_2.csv", "--out", "mine", "--config", f"{start}.yaml", *flags]
        return arguments if status is None else checkout.run(*arguments, module="gmxb", status=status)

    def files():
        return {path: path.read_bytes() for path in (checkout.folder / "mine").rglob("*") if path.is_file()}

    rebuild(3, "--dry-run")
    assert not (checkout.folder / "mine").exists()
    rebuild(3)
    options = checkout.options | {"env": checkout.options["env"] | {"HANG": "1"}}
    command = [sys.executable, "-m", "gmxb", *rebuild(5, status=None)]
    process = subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL, **options)
    try:
        while process.poll() is None and not (checkout.folder / "mine/hanging").exists():
            time.sleep(0.05)
        before = files()
        assert "another run is writing" in rebuild(3, status=2)
        assert "another run is writing" in checkout.run("--config", "out=mine", status=1)
        rebuild(7, "--dry-run")
        assert {path: text for path, text in files().items() if "/log/" not in str(path)}.items() <= before.items()
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert "a,x,12,," in checkout.read("mine/results/toy/table_2.csv")
    for start in (7, 3):
        rebuild(start)
        assert f"a,x,{2 * start},," in checkout.read("mine/results/toy/table_1.csv")
        assert f"a,x,{4 * start},," in checkout.read("mine/results/toy/table_2.csv")


def test_a_rebuild_ends_with_a_verdict_and_ignores_round_off(checkout):
    def make(status=0):
        return checkout.run("toy_second", "results/toy/table_1.csv", module="gmxb.replication.watch", status=status)

    make()
    (checkout.toy / "formula.py").write_text("def double(x):\n    return 2.0000001 * x\n")
    said = make()
    assert "The results agree with the committed ones" in said
    assert re.search(r"Toy \(2000\) +2 +0 \(0%\) +2 ", said)
    assert len(said.splitlines()) < 20
    assert "a,x,4,," in checkout.read("results/toy/table_1.csv")
    assert "rule toy_first" in checkout.read(".gmxb/logs/workflow.log")
    (checkout.toy / "formula.py").write_text("def double(x):\n    return 3 * x\n")
    checkout.options["env"]["FAIL"] = "1"
    said = make(status=1)
    assert "toy_second failed: ZeroDivisionError: the toy broke\nIts log is " in said
    assert "a,x,8,," in checkout.read("results/toy/table_2.csv")
    del checkout.options["env"]["FAIL"]
    assert "results/toy/table_2.csv: 1 of 1 numbers, such as a x from 8.0 to 12.0" in checkout.run("toy")
    (checkout.folder / "results/toy/table_2.csv").write_text("spoilt by hand")
    assert checkout.rules_run("-n") == {"toy_second"}


def test_snakemake_reads_a_config_as_gmxb_does(checkout):
    (checkout.folder / "twice.yaml").write_text("toy: {terms: {start: 1}}\ntoy: {}\n")
    assert "line 2: the key 'toy' is given twice" in checkout.run("-n", "--configfile", "twice.yaml", status=1)
    (checkout.folder / "ten.yaml").write_text("toy: {terms: {start: 010}}\n")
    checkout.run("toy_first", "--configfile", "ten.yaml")
    assert "a,x,20,," in checkout.read("build/what-if/results/toy/table_1.csv")


def test_other_runs_go_elsewhere_and_do_not_depend_on_cores_or_shards(checkout):
    checkout.run("--config", "quick=true")
    assert "Quick run" in checkout.read("build/quick/results/README.md")
    (checkout.folder / "mine.yaml").write_text("shards: 3\ntoy:\n  terms:\n    start: 5\n")
    checkout.run("rebuild", "--out", "mine", "--cores", "1", "--config", "mine.yaml", module="gmxb")
    assert "a,x,20,," in checkout.read("mine/results/toy/table_2.csv")
    assert checkout.read("mine/results/toy/table_3.csv") == checkout.read("build/quick/results/toy/table_3.csv")
    assert "holds the committed results" in checkout.run("rebuild", "--out", ".", "--quick", module="gmxb", status=2)
    assert not (checkout.folder / "results").exists()
    # What the what-if run left behind is not graded as the baseline.
    checkout.run("rebuild", "results/toy/table_3.csv", "--out", "mine", module="gmxb")
    assert "toy,table_2,a,x,8,,,missing,,not-run" in checkout.read("mine/results/ledger.csv")
