"""lifelib's dynamic-lapse model, path by path on its own draws."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest


def test_every_month_of_every_path_is_lifelibs():
    bridge = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "lifelib_lapses.py")))
    with bridge.savings_model(paths=20) as space:
        ours = bridge.our_projections(space, bridge.their_returns(space), monthly=True)
        values = bridge.their_values(space)
        theirs = {
            "in_force": [space.pols_if_at(month, "BEF_MAT") / 100 for month in range(1, 121)],
            "death_benefits": [space.claims_over_av(month, "DEATH") for month in range(120)],
            "survival_benefits": [space.claims_over_av(month, "MATURITY") for month in range(1, 121)],
        }
    assert values.max(axis=2).min() > 0
    assert bridge.our_values(ours) == pytest.approx(values, rel=1e-9, abs=1e-4)
    for name, months in theirs.items():
        found = np.concatenate([getattr(each.monthly, name)[:, 1:] for each in ours])
        np.testing.assert_allclose(found, np.transpose(months), rtol=1e-9, atol=1e-12 * found.max())
