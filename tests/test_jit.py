import subprocess
import sys


def test_an_edit_to_a_callee_in_another_file_is_compiled_in(tmp_path):
    head = "from gmxb._jit import kernel\n"
    (tmp_path / "caller.py").write_text(head + "from callee import inner\n@kernel\ndef outer(): return inner()\n")
    for value in (1, 22):
        (tmp_path / "callee.py").write_text(head + f"@kernel\ndef inner(): return {value}\n")
        command = [sys.executable, "-c", "import caller; print(caller.outer())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == f"{value}\n"
