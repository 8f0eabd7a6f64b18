"""The comparison notices each kind of change, and a rebuild ignores only round-off."""

import io
import shutil
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from gmxb.replication.catalogue import jobs
from gmxb.replication.quick_record import frame_numbers
from gmxb.replication.regression import _frame_differences, compare
from gmxb.replication.round_off import settled


@pytest.mark.parametrize(
    ("rule", "file", "column", "factor", "said"),
    [
        ("marshall2011_fair_fees", "table_2_2.csv", "source_error", 10, "source_error is"),
        ("marshall2011_fair_fees", "table_2_3.csv", "value", 1.01, "against the baseline's"),
        ("marshall2011_semi_static", "table_4_2.csv", "std_error", 0.5, "std_error is"),
    ],
)
def test_a_changed_column_is_named(rule, file, column, factor, said, root, tmp_path):
    job = next(job for job in jobs() if job.name == rule)
    shutil.copytree(root / "results" / job.source, tmp_path / job.source)
    assert compare(job, tmp_path, root / "results", quick=False).differences == []
    frame = pd.read_csv(path := tmp_path / job.source / file)
    frame.assign(**{column: frame[column] * factor}).to_csv(path, index=False)
    differences = compare(job, tmp_path, root / "results", quick=False).differences
    assert differences
    assert all(file in each.file and said in each.cause for each in differences)


@pytest.mark.parametrize("length", [10, 1000])
def test_a_frame_s_record_notices_size_sign_order_and_labels(length, rng):
    frame = pd.DataFrame({"name": "a", "x": rng.standard_normal(length).cumsum()})
    for changed in (frame.assign(x=frame.x * 1.01), frame.assign(x=-frame.x), frame[::-1], frame.assign(name="b")):
        assert list(_frame_differences("", frame_numbers(changed), frame_numbers(frame)))
    assert not list(_frame_differences("", frame_numbers(frame.assign(x=frame.x * (1 + 1e-6))), frame_numbers(frame)))


def test_round_off_is_all_that_settles():
    def table(value, error=""):
        return f"row,column,value,std_error,source_error\ng=0.05,fair_fee_pct,{value},,{error}\n".encode()

    def picture(grey):
        Image.new("L", (2, 2), grey).save(file := io.BytesIO(), "png")
        return file.getvalue()

    path = Path("results/marshall2011/table_2_2.csv")
    assert settled(path, table(1.19), table(1.190001))
    assert not settled(path, table(1.19), table(1.191))
    assert not settled(path, table(1.19, 0.01), table(1.19, 0.02))
    assert not settled(path, table(1.199999), table(1.200001))  # the grade changes
    assert settled(Path("a.csv"), b"x,y\na,1\nb,1e-17\n", b"x,y\na,1.00001\nb,0\n")
    assert not settled(Path("a.csv"), b"x,y\na,1\n", b"x,y\na,1.01\n")
    assert not settled(Path("a.csv"), b"x,y\na,1\n", b"x,y\nb,1\n")
    assert settled(Path("a.png"), picture(100), picture(103))
    assert not settled(Path("a.png"), picture(100), picture(200))
    column = "x\n" + "0.00101\n" * 60
    assert settled(Path("a.csv"), column.encode(), column.replace("101", "102", 1).encode())
    assert not settled(Path("a.csv"), column.encode(), column.replace("101", "102", 2).encode())
    assert not settled(Path("a.csv"), column.encode(), column.replace("101", "103", 1).encode())
