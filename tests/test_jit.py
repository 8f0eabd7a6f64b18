import os
import subprocess
import sys

import pytest


def test_an_edit_to_a_callee_in_another_file_is_compiled_in(tmp_path):
    head = "from gmxb._jit import kernel\n"
    (tmp_path / "caller.py").write_text(head + "from callee import inner\n@kernel\ndef outer(): return inner()\n")
    for value in (1, 22):
        (tmp_path / "callee.py").write_text(head + f"@kernel\ndef inner(): return {value}\n")
        command = [sys.executable, "-c", "import caller; print(caller.outer())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == f"{value}\n"


def test_a_kernel_runs_uncached_when_nowhere_can_be_written(tmp_path):
    (tmp_path / "lone.py").write_text("from gmxb._jit import kernel\n@kernel\ndef answer(): return 42\n")
    # A file where a folder is wanted stops even the superuser.
    (blocked := tmp_path / "__pycache__").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    command = [sys.executable, "-c", "import lone; print(lone.answer())"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True, env=os.environ | homes) == "42\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs file locks")
def test_processes_that_start_together_compile_a_kernel_once(tmp_path):
    (tmp_path / "shared.py").write_text("from gmxb._jit import kernel\n@kernel\ndef answer(x): return (x * x).sum()\n")
    code = "import numpy, shared; print(flush=True); input(); shared.answer(numpy.ones(2)); "
    code += "print(len(shared.answer.stats.cache_misses))"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    both = [subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0].strip() for process in both) == ["0", "1"]
