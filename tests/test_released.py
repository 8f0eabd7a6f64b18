"""A program or a config that was written against the last release still works."""

import runpy


def test_every_released_name_argument_default_flag_target_and_input_is_kept(root):
    released = (root / "tests/released.txt").read_text(encoding="utf-8").splitlines()
    now = set(runpy.run_path(str(root / "tests/released_api.py"))["public_lines"]())
    assert [line for line in released if line not in now and " requires " not in line] == []
    old = set(released)
    assert [line for line in now - old if " requires " in line and line.split()[0] in old] == []
