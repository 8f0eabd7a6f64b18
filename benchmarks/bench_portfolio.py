"""A book of policies: its speed, its growth with size, and lifelib's speed-tuned model.

A step is one month of one unexpired policy on one scenario. Times run from the file to the results. With `--full` the
books are ten times the size, and the command is also timed by the clock on two cores, which needs an idle machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import lifelib
import modelx
import numpy as np
import pandas as pd
from harness import Ratio, agree, peak_megabytes, show, timed

from gmxb.data import read_market
from gmxb.lives import DynamicLapses, LifeTable
from gmxb.markets import ScenarioSet
from gmxb.portfolio import example_book, value_portfolio

FULL = "--full" in sys.argv
SMALL = 1900
MARKET = Path(__file__).resolve().parents[1] / "examples" / "market.yaml"
TABLES = {"M": LifeTable.from_pymort(2585), "F": LifeTable.from_pymort(2586)}
# lifelib holds about 30 MB for each policy on 1,000 scenarios. The full run lets it fill 80% of the free memory.
LIFELIB_POLICIES = int(0.8 * os.sysconf("SC_AVPHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 30e6) if FULL else 90

value = partial(value_portfolio, market=read_market(MARKET), mortality=TABLES, cores=1)


def book_file(folder: Path, policies: int) -> Path:
    if not (file := folder / f"{policies}.csv").exists():
        example_book(policies, layout="gan-valdez").to_csv(file, index=False)
    return file


def speed(folder: Path) -> Iterator[Ratio]:
    mixed, book = book_file(folder, 19_000), example_book(19_000, layout="gan-valdez")
    book[book["productType"].isin(["DBRP", "DBRU", "DBSU"])].to_csv(deaths := folder / "deaths.csv", index=False)
    cases = {
        "19,000 policies of 19 products, 1 to 10 funds, Hull-White rates; quiet months are skipped": (mixed, None, 1),
        "Its 3,000 death benefits, which skip no month": (deaths, None, None),
        "1,900 of 19 products with dynamic lapses, which skip none": (
            book_file(folder, 1900),
            DynamicLapses.c3_phase_2(0.05),
            None,
        ),
    }
    for task, (file, lapses, target) in cases.items():
        run = timed(partial(value, file, lapses=lapses), repeats=1, warm_up=False)
        steps = run.answer.steps
        yield Ratio(
            task=f"{task}: {steps / 1e9:.2g} billion steps",
            against="300 million steps a second",
            ours=run.seconds,
            other=steps / 300e6,
            agreement="not applicable",
            at_least=target,
            scaling=True,
        )


def growth(folder: Path) -> Iterator[Ratio]:
    def measured(policies: int, scenarios: int) -> tuple:
        call = partial(value, book_file(folder, policies), scenarios=scenarios)
        # Tracing memory is slow, so it has a run of its own.
        return *timed(call, repeats=1, warm_up=False), peak_megabytes(call)

    small, seconds, memory = measured(SMALL, 1000)
    task = f"{SMALL:,} policies on 1,000 scenarios"
    for against, policies, scenarios in (
        ("Ten times the policies", 10 * SMALL, 1000),
        ("Ten times the scenarios", SMALL, 10_000),
    ):
        large, other_seconds, other_memory = measured(policies, scenarios)
        gap = (large.net.value - small.net.value) / small.net.std_error
        agreement = agree(gap, 0, within=4, unit="standard errors") if policies == SMALL else "not applicable"
        row = partial(Ratio, scaling=True, against=against, agreement=agreement)
        yield row(task=task, ours=seconds, other=other_seconds, at_most=11)
        yield row(task=f"{task}: memory, the book included", ours=memory, other=other_memory, unit="MB", at_most=1.5)


def against_lifelib() -> Iterator[Ratio]:
    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries" / "savings" / "CashValue_ME_EX4")
    space, count = model.Projection, LIFELIB_POLICIES
    points = space.model_point_table.iloc[[0] * count].set_axis(pd.RangeIndex(1, count + 1, name="point_id"))
    space.model_point_table = points = points.assign(premium_pp=np.linspace(300_000, 500_000, count))
    other = timed(lambda: space.pv_claims_over_av("MATURITY").reshape(count, -1).mean(axis=1), repeats=1, warm_up=False)
    shocks, rate = space.std_norm_rand()[:, :120], np.log1p(space.disc_rate_ann[0])
    model.close()
    terms = {"term": points.policy_term, "account": points.premium_pp, "base": points.sum_assured}
    book = pd.DataFrame({"id": points.index, "product": "GMMB", "count": points.policy_count, **terms})

    def ours() -> pd.Series:
        times, logs = np.arange(121) / 12, ((0.02 - 0.03**2 / 2) / 12 + 0.03 / 12**0.5 * shocks).cumsum(axis=1)
        levels = {"equity": np.exp(np.pad(logs, ((0, 0), (1, 0))))}
        given = ScenarioSet(times=times, levels=levels, discount=np.exp(-rate * times))
        return value_portfolio(book, given, mortality=None, cores=1).policies["guarantee"]

    own, scale = timed(ours), other.answer.max()
    yield Ratio(
        task=f"{count:,} ten-year maturity benefits on 1,000 scenarios; gmxb skips all but the last month",
        against="lifelib's CashValue_ME_EX4",
        ours=own.seconds,
        other=other.seconds,
        agreement=agree(
            own.answer / scale, other.answer / scale, within=1e-9, unit="of the greatest value, on its draws"
        ),
        at_least=100,
        headline="Portfolio of maturity benefits",
    )


class Command(NamedTuple):
    clock: float
    cpu: float
    megabytes: float


def command(*arguments: object) -> Command:
    started = time.perf_counter()
    words = [sys.executable, "-m", "gmxb", "portfolio", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(words, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{' '.join(words)} failed")
    return Command(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3)


def at_full_size(folder: Path) -> Iterator[Ratio]:
    def run(policies: int, scenarios: int, cores: int) -> Command:
        if not (file := folder / f"{policies}.csv").exists():
            command("--example", policies, file, "--layout", "gan-valdez")
        return command(
            file, "--market", MARKET, "--scenarios", scenarios, "--cores", cores, "--out", folder / str(cores)
        )

    run(19, 100, 1)  # compiles
    two, one = run(190_000, 1000, 2), run(190_000, 1000, 1)
    task = "`gmxb portfolio` on 190,000 policies, 1,000 scenarios and two cores"
    row = partial(
        Ratio, scaling=True, agreement=agree(*(pd.read_csv(folder / out / "policies.csv") for out in "12"), within=0)
    )
    yield row(task=f"{task}, by the clock", against="Two minutes", ours=two.clock, other=120, at_least=1)
    yield row(task=f"{task}, by the clock", against="One core", ours=two.clock, other=one.clock, at_least=1.8)
    yield row(task=f"{task}: resident memory", against="1 GB", ours=two.megabytes, other=1000, unit="MB", at_least=1)
    small, task = run(19_000, 1000, 1), "`gmxb portfolio` on 19,000 policies and 1,000 scenarios"
    for against, large in (("190,000 policies", one), ("10,000 scenarios", run(19_000, 10_000, 1))):
        row = partial(Ratio, scaling=True, against=against, agreement="not applicable")
        yield row(task=task, ours=small.cpu, other=large.cpu, at_most=11)
        yield row(task=f"{task}: resident memory", ours=small.megabytes, other=large.megabytes, unit="MB", at_most=1.5)


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        if FULL:  # first, while this process is small: a child's peak memory counts its parent's
            yield from at_full_size(Path(scratch))
        value(example_book(19, layout="gan-valdez"), scenarios=2)  # compiles
        yield from speed(Path(scratch))
        if not FULL:
            yield from growth(Path(scratch))
    yield from against_lifelib()


if __name__ == "__main__":
    show(measure())
