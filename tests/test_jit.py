import os
import subprocess
import sys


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
