import numpy as np
import pytest

from gmxb.contracts import GMIB

STOCK = np.array([[1.0, 1.5, 1.8, 0.9]])


def final(**terms):
    return list(GMIB(payout_rate=0.06, term=3, **terms).project(STOCK))[-1]


def test_fee_falls_on_the_base_after_the_ratchet():
    # 1500 less 15; 1782 less 17.82; 882.09 less 17.82.
    state = final(fee=0.01)
    assert (state.account, state.peak, state.rollup_base) == pytest.approx((864.27, 1782, 1157.625))


def test_fee_cannot_exceed_the_account():
    assert final(fee=0.9).account == 0


def test_age_caps_freeze_each_part_of_the_base():
    state = final(age=79, rollup_until_age=81, lookback_until_age=80)
    assert (state.peak, state.rollup_base) == pytest.approx((1500, 1102.5))


def test_step_up_bonus_and_other_fee_bases():
    assert final(step_up_years=(1,)).rollup_base == pytest.approx(1500 * 1.05**2)
    assert final(bonus=0.04).account == pytest.approx(936)
    assert final(fee=0.1, fee_basis="upfront").account == pytest.approx(810)
    assert final(fee=0.01, fee_basis="continuous", other_charges=0.02).account == pytest.approx(900 * np.exp(-0.09))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"fee": 3}, "fee must be at most 1"),
        ({"rollup_until_age": 80}, "age at issue"),
        ({"step_up_years": (4,)}, "at most 3"),
    ],
)
def test_bad_terms_are_named(terms, message):
    with pytest.raises(ValueError, match=message):
        final(**terms)
