import numpy as np
import pytest

from gmxb.lives import Annuity, ConstantForce, LifeTable


def test_annuity_certain_has_its_closed_form():
    assert Annuity.certain(20, in_advance=False).value_at_yield(0.05) == pytest.approx((1 - 1.05**-20) / 0.05)


def test_life_annuity_under_a_constant_force_is_geometric():
    annuity = Annuity.life(ConstantForce(force=0.4), age=30, certain_years=5)
    factor = np.exp(-0.4) / 1.05
    assert annuity.value_at_yield(0.05) == pytest.approx(
        Annuity.certain(5).value_at_yield(0.05) + factor**5 / (1 - factor)
    )


def test_curtate_life_expectancy_of_up94_is_that_of_zhou_and_gao():
    annuity = Annuity.life(LifeTable.from_pymort(833), age=65, in_advance=False)
    assert annuity.value_at_yield(0) == pytest.approx(16.76, abs=0.005)


def test_later_cohorts_live_longer():
    early, late = (LifeTable.from_pymort(1578, birth_year=year).survival(60, 20) for year in (1940, 1970))
    assert 0.5 < early < late < 1


def test_what_a_table_cannot_answer_is_named():
    table = LifeTable(first_age=50, death_probabilities=(0.1, 0.2))
    assert table.survival(50, [0.5, 2]) == pytest.approx([0.95, 0.72])
    with pytest.raises(ValueError, match="age 55 is outside"):
        table.survival(50, 5)
    with pytest.raises(ValueError, match="birth_year"):
        LifeTable.from_pymort(1578)
