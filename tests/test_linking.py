import os
import subprocess
import sys

SOURCE = """
import numpy
from gmxb._jit import lean_kernel
from gmxb._linking import linked_part, merged_part
@linked_part
def greatest(values, k): return max(values[k], 2.0)
@merged_part
def pair(values): return greatest(values, 0) + greatest(values, 1)
@lean_kernel
def whole(values): return pair(values) * greatest(values, 2)
print(whole(numpy.array([1.0, 3.0, 5.0])), len(whole.stats.cache_hits) if hasattr(whole, "stats") else "plain")
"""


def test_parts_give_the_plain_answer_and_are_cached_with_their_kernel(tmp_path):
    (tmp_path / "parts.py").write_text(SOURCE)
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for disabled, printed in (("1", "25.0 plain"), ("0", "25.0 0"), ("0", "25.0 1")):
        command, environment = [sys.executable, "-c", "import parts"], own | {"NUMBA_DISABLE_JIT": disabled}
        assert subprocess.check_output(command, cwd=tmp_path, text=True, env=environment).strip() == printed


def test_parts_compile_the_usual_way_under_another_numba(tmp_path):
    (tmp_path / "parts.py").write_text(SOURCE)
    code = "import numba; numba.__version__ = '0.61.0'; import parts; "
    code += "print(parts.pair._compiler.pipeline_class is numba.core.compiler.Compiler)"
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True, env=own) == "25.0 0\nTrue\n"
