"""`gmxb portfolio`, and the scenario flags that it shares with `gmxb value policy`."""

import json
import math
import shlex

import openpyxl
import pytest

from gmxb.cli import main


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answer(capsys, command):
    capsys.readouterr()
    assert main([*shlex.split(command), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_built_in_book_runs_with_everything_and_leaves_no_stale_file(capsys, tmp_path):
    found = answer(capsys, "portfolio --scenarios 100 --greeks --capital --out out")
    assert found["net"] == pytest.approx(sum(row["net"] for row in found["by_product"]))
    assert found["cte_98"] > found["cte_70"] > 0 > found["greeks"][0]["guarantee"]
    assert json.loads((tmp_path / "out/totals.json").read_text()) == found
    assert "http" not in (tmp_path / "out/report.html").read_text(encoding="utf-8").split("base64")[0]
    assert answer(capsys, "portfolio --scenarios 100 --out out")["net"] == found["net"]
    assert not (tmp_path / "out/greeks.csv").exists()


def test_an_example_is_the_same_in_every_format_and_overwrites_nothing(capsys):
    names = ("book.csv", "book.xlsx", "book.parquet")
    assert [main(["portfolio", "--example", "20", name]) for name in (*names, "book.csv")] == [0, 0, 0, 2]
    assert len({answer(capsys, f"portfolio {name} --scenarios 20")["net"] for name in names}) == 1


def test_bad_rows_stop_the_run_and_ids_stay_text(capsys, tmp_path):
    (tmp_path / "b.csv").write_text("id,product,term,account\n007,GMMB,1,100\nx,GMMB,-1,100\n=1+1,GMMB,1,100\n")
    command = "portfolio b.csv --out out --mortality none --xlsx"
    assert main(command.split()) == 2
    assert "line 3, id 'x', term: the policy has matured" in capsys.readouterr().err
    assert not (tmp_path / "out/policies.csv").exists()
    assert answer(capsys, f"{command} --skip-bad")["skipped"][0]["line"] == 3
    header, *lines = (tmp_path / "out/policies.csv").read_text().splitlines()
    assert header == "id,guarantee,guarantee_std_error,fees,fees_std_error,net"
    assert [line.split(",")[0] for line in lines] == ["007", "x", "=1+1"] and lines[1] == "x,,,,,"
    cells = openpyxl.load_workbook(tmp_path / "out/policies.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("007", "s"), ("x", "s"), ("=1+1", "s")]


def test_a_life_table_s_columns_go_to_their_sexes(capsys, tmp_path):
    rows = (f"{age},{0.001 * 1.1 ** (age - 40):.6f},{0.0005 * 1.1 ** (age - 40):.6f}" for age in range(40, 100))
    (tmp_path / "q.csv").write_text("\n".join(["age,male qx,female qx", *rows]))
    (tmp_path / "b.csv").write_text(
        "id,product,sex,age,term,account\n1,GMMB,M,40,1,0\n2,GMDB,F,40,1,0\n".replace(
            "account", "account,base"
        ).replace(",0\n", ",0,1000\n")
    )
    found = answer(capsys, "portfolio b.csv --mortality q.csv --rate 0")["by_product"]
    assert [row["guarantee"] for row in found] == pytest.approx([0.5, 999])


@pytest.mark.parametrize(
    ("command", "key"), [("portfolio b.csv --mortality none", "guarantee"), ("value policy p.yaml", "guarantee_value")]
)
def test_a_bare_scenario_file_is_settled_by_flags(command, key, capsys, tmp_path):
    (tmp_path / "b.csv").write_text("id,product,term,account\n1,GMMB,1,100\n")
    (tmp_path / "p.yaml").write_text("term: 1\nriders:\n  - type: maturity\n")
    rows = (f"{path},{step},-1" for path in range(1, 301) for step in range(1, 13))
    (tmp_path / "s.csv").write_text("\n".join(["scenario,step,fund", *rows]))
    command += " --scenario-file s.csv"
    for asked, flag in (
        ("--scenario-periods-per-year", "12"),
        ("--rate", "5%"),
        ("--scenario-kind", "returns --scenario-unit percent"),
    ):
        assert main(command.split()) == 2
        assert asked in capsys.readouterr().err
        command += f" {asked} {flag}"
    assert answer(capsys, command)[key] == pytest.approx(100 * (1 - 0.99**12) * math.exp(-0.05))


def test_shards_through_a_cluster_executor_give_identical_files(root, tmp_path):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    main(["portfolio", "--example", "1100", "book.csv"])
    command = ["portfolio", "book.csv", "--scenarios", "20", "--capital", "--greeks"]
    cluster = shlex.join(
        ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", str(root / "examples/submit.sh")]
    )
    assert main([*command, "--out", "local"]) == 0
    assert (
        main(
            [*command, "--out", "cluster", "--shards", "2", f"--snakemake={cluster} --seconds-between-status-checks 1"]
        )
        == 0
    )
    local, merged = (
        {file.name: file.read_bytes() for file in (tmp_path / out).glob("[a-z]*")} for out in ("local", "cluster")
    )
    assert len(local) == 7 and local == merged
