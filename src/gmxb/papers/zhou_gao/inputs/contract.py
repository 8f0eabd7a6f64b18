"""The option and the lives of Zhou and Gao, sections 2 and 4."""

from pydantic import Field, PositiveInt

from gmxb.contracts.gao import GAO
from gmxb.lives.annuities import Annuity
from gmxb.lives.mortality import LifeTable
from gmxb.papers.inputs import Inputs


class Contract(Inputs):
    """Tables are for men, by their numbers at mort.soa.org."""

    premium: float = Field(default=100.0, gt=0)
    # The paper's g is the reciprocal, 9.
    payout_rate: float = Field(default=1 / 9, gt=0, lt=1)
    terms: tuple[PositiveInt, ...] = Field(default=(10, 15, 20, 25, 30, 35, 40), min_length=1)
    vesting_age: int = Field(default=65, ge=1)
    # Section 5.2.
    last_age: int = Field(default=110, le=130)
    # "RP2000" is the healthy annuitants' table from vesting and the employees' before: the finding `rp2000-tables`.
    annuitant_table: int = 1595
    employee_table: int = 1594
    # Section 4. Figure 3 is relative to the first.
    earlier_tables: dict[str, int] = Field(default={"GAM71": 818, "GAM83": 826, "UP94": 833}, min_length=1)

    def tables(self) -> dict[str, LifeTable]:
        """The annuitants' tables by name, the latest last."""
        numbers = self.earlier_tables | {"RP2000": self.annuitant_table}
        return {name: LifeTable.from_pymort(number) for name, number in numbers.items()}

    def annuity(self, table: LifeTable | None = None) -> Annuity:
        """Equation (2.2): yearly, in arrear."""
        table = table or LifeTable.from_pymort(self.annuitant_table)
        return Annuity.life(table, age=self.vesting_age, in_advance=False, last_age=self.last_age)

    def gao(self, term: int) -> GAO:
        """The option sold `term` years before it vests."""
        survival = float(LifeTable.from_pymort(self.employee_table).survival(self.vesting_age - term, term))
        return GAO(
            annuity=self.annuity(), term=term, payout_rate=self.payout_rate, premium=self.premium, survival=survival
        )
