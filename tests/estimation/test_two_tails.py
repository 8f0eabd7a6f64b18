import numpy as np
import pytest
from scipy.stats import norm

from gmxb.estimation import C3_PHASE_2_TABLE, CalibrationTable, calibrate_left_tail, calibration_report
from gmxb.markets import GARCH, RSLN, Lognormal

THIN = Lognormal(mu=0.007, sigma=0.035)


def test_a_right_tail_point_needs_enough_chance_above_it():
    factor = np.exp(norm.ppf(0.95, 0.007 * 60, 0.035 * 60**0.5))
    table = CalibrationTable(points=((5, 0.95, 0.99 * factor), (5, 0.95, factor), (5, 0.95, 1.01 * factor)))
    report = calibration_report(THIN, table)
    assert list(report.points["passed"]) == [True, True, False]
    assert report.points["probability"][1] == pytest.approx(0.05)
    assert "Right-tail" in str(report)
    assert f"above {factor:.2f}:  5.00%, needs  5.0%  pass" in str(report)
    assert "mean" not in str(report)


def test_the_academys_regime_model_has_its_printed_tails():
    # C3 Phase II (2005), Appendix Table 6: ten-year wealth ratios, which were simulated.
    parameters = {"mu1": 0.010675, "sigma1": 0.034126, "p12": 0.039219}
    model = RSLN.from_parameters(parameters | {"mu2": -0.013616, "sigma2": 0.060858, "p21": 0.193709})
    printed = {0.025: 0.754, 0.05: 0.913, 0.1: 1.129, 0.9: 4.176, 0.95: 4.927, 0.975: 5.672}
    report = calibration_report(model, CalibrationTable(points=tuple((10, *point) for point in printed.items())))
    assert list(report.points["probability"]) == pytest.approx([0.025, 0.05, 0.1, 0.1, 0.05, 0.025], rel=0.02)
    assert calibration_report(model, C3_PHASE_2_TABLE).points.query("years == 10")["passed"].all()


def test_widening_stops_at_the_binding_point_of_either_tail():
    assert "Two-tailed calibration (exact): FAIL" in str(calibration_report(THIN, C3_PHASE_2_TABLE))
    for mean, right_binds in ((1.08, True), (1.11, False)):
        report = calibration_report(calibrate_left_tail(THIN, C3_PHASE_2_TABLE, mean=mean), C3_PHASE_2_TABLE)
        spare = report.points["probability"] - np.minimum(report.points["level"], 1 - report.points["level"])
        assert report.passed
        assert spare.min() == pytest.approx(0, abs=1e-8)
        assert (report.points["level"][spare.idxmin()] > 0.5) == right_binds
    with pytest.raises(ValueError, match="would help its right tail"):
        calibrate_left_tail(THIN, C3_PHASE_2_TABLE, mean=1.01)


def test_a_simulated_model_gets_a_margin_in_the_right_tail(rng):
    table = CalibrationTable(points=((1, 0.9, 1.4),))
    wider = calibrate_left_tail(GARCH(mu=0.007, alpha0=0.0002, alpha1=0.1, beta=0.7), table, paths=20_000, rng=rng)
    assert 0.1 < calibration_report(wider, table, rng=rng).points["probability"][0] < 0.12


@pytest.mark.parametrize(("level", "message"), [(0.5, "neither tail"), (1, "level"), (95, "level")])
def test_a_level_must_lie_in_a_tail(level, message):
    with pytest.raises(ValueError, match=message):
        CalibrationTable(points=((1, level, 1.2),))
