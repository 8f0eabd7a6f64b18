"""The GMDB and GMAB of Jimenez (2009), sections 4.3 and 5.4."""

from pydantic import Field

from gmxb.lives.mortality import LifeTable
from gmxb.papers.inputs import Inputs


class Floors(Inputs):
    """The contracts' term and the holders' mortality."""

    term: int = Field(default=15, ge=1, le=50)
    # The memoir says only "by generation". This is pymort's id for TGH05: see the finding `gmdb-inputs`.
    table_id: int = 1578
    year: int = 2009
    # The figures take weekly steps, and that of section 4.3 a lower volatility than the tables.
    figure_steps_per_year: int = Field(default=52, ge=1, le=1000)
    gmdb_figure_volatility: float = Field(default=0.15, gt=0)

    def table(self, age: int) -> LifeTable:
        """The mortality of those aged `age` in `year`."""
        return LifeTable.from_pymort(self.table_id, birth_year=self.year - age)
