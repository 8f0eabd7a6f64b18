"""Plants faults in a copy of the source, one at a time, and reports which the regression test catches."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
# What goes wrong, the study that should notice, and the edit.
FAULTS = [
    (
        "Black's d2 loses half its shift",
        "jimenez2009_floors",
        "d2 = d1 - np.asarray(deviation)",
        "d2 = d1 - np.asarray(deviation) / 2",
    ),
    (
        "source_error is ten times too wide",
        "marshall2011_fair_fees",
        "None, source_error=error)",
        "None, source_error=error and 10 * error)",
    ),
    (
        "std_error is halved",
        "zhou_gao_hedging",
        "values.std(ddof=1) / np.sqrt(values.size)",
        "values.std(ddof=1) / np.sqrt(4 * values.size)",
    ),
    ("the drift of Zhou and Gao's hedge is flipped", "zhou_gao_hedging", "drift=inputs.drift,", "drift=-inputs.drift,"),
    (
        "a figure's density is 1% too high",
        "hardy2003_return_densities",
        "return density / np.where(",
        "return 1.01 * density / np.where(",
    ),
    (
        "a figure swaps two series",
        "hardy2003_return_densities",
        "(models.sp500_lognormal, models.sp500_rsln)",
        "(models.sp500_lognormal, models.rsln)",
    ),
    (
        "survival is read a year late",
        "zhou_gao_values",
        "np.interp(reached, ages, survivors) / alive",
        "np.interp(reached + 1, ages, survivors) / alive",
    ),
    (
        "the CIR bond's level is 1% off",
        "zhou_gao_values",
        "return -2 * level * (term / total",
        "return -2.02 * level * (term / total",
    ),
    (
        "the GMIB's peak follows the fee",
        "marshall2011_fee_curves",
        "np.maximum(state.peak, before_fee)",
        "np.maximum(state.peak, before_fee * (1 - self.fee))",
    ),
    (
        "the delta hedge forgets the charges",
        "hardy2003_liability_simulation",
        'stock = kept * black_delta("put"',
        'stock = black_delta("put"',
    ),
    (
        "the engine forgets a fee's share",
        "hardy2003_liability_examples",
        '"fee_force": policy.fee,',
        '"fee_force": 1.02 * policy.fee,',
    ),
    (
        "the CTE's tail is a tenth too thin",
        "hardy2003_liability_risk",
        "threshold + excess.sum() / tail",
        "threshold + excess.sum() / tail * 1.1",
    ),
]


def run(source, study):
    """Whether the regression test of `study` passes on `source`, and whether it got as far as comparing."""
    test = f"tests/test_published_numbers.py::test_study_gives_the_committed_numbers[{study}]"
    environment = os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", test], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    return done.returncode == 0, "if the change is meant" in "".join(
        line for line in done.stdout.splitlines() if line.startswith("E ")
    )


def main():
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        source = Path(shutil.copytree(ROOT / "src", Path(folder, "src"), ignore=shutil.ignore_patterns("*.pyc")))
        for study in dict.fromkeys(study for _, study, _, _ in FAULTS):
            if not run(source, study)[0]:
                raise SystemExit(f"{study} fails with no fault planted")
        for fault, study, old, new in FAULTS:
            texts = {path: text for path in source.rglob("*.py") if old in (text := path.read_text(encoding="utf-8"))}
            if not texts:
                raise SystemExit(f"the source no longer has {old!r}")
            for path, text in texts.items():
                path.write_text(text.replace(old, new), encoding="utf-8")
            passed, compared = run(source, study)
            for path, text in texts.items():
                path.write_text(text, encoding="utf-8")
            missed += passed
            print(f"{'MISSED' if passed else 'caught' if compared else 'crashed':8}{fault} ({study})", flush=True)
    print(f"{len(FAULTS) - missed} of {len(FAULTS)} faults fail the test")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
