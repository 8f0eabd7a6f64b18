import html
import re

import pandas as pd
import pytest

from gmxb.cli import main
from gmxb.published._report import report_html
from gmxb.replication.catalogue import jobs, works
from gmxb.replication.config import settings_from
from gmxb.replication.job import run_job, write_ledger
from gmxb.replication.launch import read_config
from gmxb.replication.markdown import literal
from gmxb.replication.tables import csv_text, frame_text, published, published_figures, read_rows


def run(rule, out, config, folder):
    settings = settings_from(config, folder=folder)
    run_job(next(job for job in jobs() if job.name == rule), out, settings)
    write_ledger(out, settings)
    (out / ".gmxb/settings.json").write_text(settings.to_json())
    return settings


def test_every_example_is_valid(root):
    for path in (root / "examples").glob("*.yaml"):
        if path.stem in ("market", "policy"):  # not configs of the workflow
            continue
        assert settings_from(read_config(path), folder=path.parent).overrides


def test_a_what_if_run_shows_the_baseline_beside_the_new_values(root, tmp_path, capfd):
    committed = (root / "results/marshall2011/table_2_2.csv").read_bytes()
    arguments = ["results/marshall2011/table_2_2.csv", "--out", str(tmp_path), "--quick"]
    assert main(["rebuild", *arguments, "--config", str(root / "examples/curve.yaml")]) == 0
    assert "read as par yields" in capfd.readouterr().out
    first = read_rows(tmp_path / "results/what_if.csv")[0]
    assert first["baseline"] == read_rows(root / "results/marshall2011/table_2_2.csv")[0]["value"]
    assert first["new"] == read_rows(tmp_path / "results/marshall2011/table_2_2.csv")[0]["value"] != first["baseline"]
    assert "→" in (tmp_path / "results/what_if.md").read_text(encoding="utf-8")
    assert (root / "results/marshall2011/table_2_2.csv").read_bytes() == committed


def test_a_bad_file_in_a_slot_gets_one_line(tmp_path, capfd):
    (tmp_path / "swaps.csv").write_text("date,1Y\n2001-01,4\n2001-02,four\n2001-03,5\n")
    (config := tmp_path / "config.yaml").write_text("ho2005: {data: {swap_rates: swaps.csv}}")
    assert main(["rebuild", "ho2005_components", "--out", str(tmp_path / "out"), "--config", str(config)]) == 2
    printed = "".join(capfd.readouterr())
    assert "swaps.csv, line 3: 'four' is not a number" in printed
    assert "Traceback" not in printed


def test_a_filled_slot_is_graded_and_its_text_stays_text(root, tmp_path):
    hostile = "=SUM(1)<script>`[x](y)"
    (tmp_path / "index.csv").write_text((root / "examples/sp500.csv").read_text().replace("Close", hostile))
    settings = run("ho2005_components", tmp_path, {"ho2005": {"data": {"equity_index": "index.csv"}}}, tmp_path)
    assert not settings.is_what_if
    assert not (tmp_path / "results/what_if.md").exists()
    graded = [line for line in read_rows(tmp_path / "results/ledger.csv") if line["exhibit"] == "text_c_2_pca"]
    assert "missing" not in {line["grade"] for line in graded}
    assert re.search(
        r"- Read `` index.csv.*<script>.* ``\n", (tmp_path / "results/README.md").read_text(encoding="utf-8")
    )
    page = report_html(tmp_path)
    assert html.escape(hostile) in page
    assert "<script" not in page


def test_formulas_are_not_written_to_csv():
    cells = ["=1+1", "@cmd", "-2+cmd|x", "+HYPERLINK(1)", "-0.5", "-1e-05", "+10 bp"]
    expected = ["'=1+1", "'@cmd", "'-2+cmd|x", "'+HYPERLINK(1)", "-0.5", "-1e-05", "+10 bp"]
    assert csv_text(["a"], [[cell] for cell in cells]).splitlines()[1:] == expected
    assert frame_text(pd.DataFrame({"=a": cells})).splitlines() == ["'=a", *expected]
    assert literal("a`b\nc") == "`` a`b c ``"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ho2005: {market: {volatilty: 0.3}}", "the nearest is 'volatility'"),
        ("ho2005: {market: {volatility: -1}}", "ho2005.market.volatility: .*got -1"),
        ("ho2005: {sampling: {simulated_paths: 100000000000}}", "less than or equal to 40000000"),
        ("ho2005: {market: {curve: absent.csv}}", "there is no file"),
        ("ho2005: {}\nseed: 2\nho2005: {}", "line 3: the key 'ho2005' is given twice"),
        ("ho2005: {market: {volatility: yes}}", "ho2005.market.volatility must be a number, got yes"),
        ("ho2005: {market: {volatility: 1:30}}", "ho2005.market.volatility: .*got '1:30'"),
        ("ho2005: {hedge: {put_strikes: [1,000]}}", "1,000 would be two numbers"),
        ("version: 2", "this release reads version 1"),
    ],
)
def test_a_bad_config_names_its_fault(text, message, tmp_path):
    (path := tmp_path / "config.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        settings_from(read_config(path), folder=tmp_path)


@pytest.mark.parametrize(
    ("text", "number"),
    [("5e-2", 0.05), ("1.5%", 0.015), ("'1.5 %'", 0.015), (".02", 0.02), ("0.010", 0.01), ("+1E-2", 0.01)],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_s_numbers_are_what_a_person_means(text, number, encoding, tmp_path):
    config = f'version: "1"\nseed: 010\nho2005:\n  contract:\n    fee: {text}\n  sampling:\n    paths: 1e4\n'
    (path := tmp_path / "config.yaml").write_text(config, encoding=encoding)
    settings = settings_from(read_config(path))
    assert (settings.seed, settings.overrides) == (
        10,
        {"ho2005": {"contract": {"fee": number}, "sampling": {"paths": 10_000}}},
    )


def test_the_report_holds_every_exhibit_and_needs_no_network(root):
    page = report_html(root)
    for source in works():
        assert all(f'id="{source}-{name}"' in page for name in (*published(source), *published_figures(source)))
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]{0,20})', page))
    assert set(re.findall(r'href="#([^"]+)', page)) <= set(re.findall(r'id="([^"]+)', page))
