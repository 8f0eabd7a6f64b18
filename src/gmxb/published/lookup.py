"""Finds an exhibit by the names that a reader would use."""

import difflib
import re
from collections.abc import Collection

import pandas as pd

from gmxb.published.numbers import Exhibit
from gmxb.replication.catalogue import baseline_folder, works
from gmxb.replication.guide import exhibit_label
from gmxb.replication.ledger import exhibit_lines
from gmxb.replication.strength import strength
from gmxb.replication.tables import published, published_figures, read_results

__all__ = ["exhibit", "exhibits"]


def exhibit(work: str, name: str) -> Exhibit:
    """One table of a work, as shipped. Nothing is recomputed.

    Parameters
    ----------
    work : "hardy2003", "ho2005", "jimenez2009", "marshall2011" or "zhou_gao"; the first author's name will do.
    name : "2.2", "Table 2.2" or "table_2_2". Numbers that stand in prose have names such as "text_2_3".

    Examples
    --------
    >>> table = exhibit("marshall2011", "2.2")
    >>> float(table.printed.loc["g=0.05", "fair_fee_pct"])
    1.19
    """
    source = work_key(work)
    return Exhibit(source, exhibit_key(source, name))


def exhibits(work: str | None = None) -> pd.DataFrame:
    """A row for each exhibit of one work, or of all: its title, page, counts and the strength of its evidence.

    Examples
    --------
    >>> import gmxb
    >>> len(gmxb.published.exhibits("zhou_gao"))
    13
    """
    # From the results themselves, since a rebuild writes results/exhibits.csv only after its notebooks have run.
    rows = [
        strength(list(exhibit_lines(source, name, read_results(baseline_folder() / source / f"{name}.csv"))))
        for source in (works() if work is None else [work_key(work)])
        for name in published(source)
    ]
    return pd.DataFrame(rows).astype({"page": "Int64"})


def work_key(work: str) -> str:
    """The key of the work that `work` names."""
    spelt = spelling(work)
    found = [key for key in works() if spelt in (key, key.rstrip("0123456789"), key.split("_")[0])]
    if not found:
        raise ValueError(f"there is no work {work!r}{_nearest(spelt, works())} (known: {', '.join(works())})")
    return found[0]


def exhibit_key(source: str, name: str) -> str:
    """The key of the exhibit that `name` names."""
    if isinstance(name, float):
        raise ValueError(f"name the exhibit as text, such as '{name}', since 4.1 and 4.10 are the same number")
    spelt, known = spelling(name), published(source)
    for key in (spelt, f"table_{spelt}"):
        if key in known:
            return key
    if spelt in published_figures(source):
        raise ValueError(
            f"{exhibit_label(spelt)} of {source} prints no numbers; `gmxb show {source} {spelt} --format pdf` draws it"
        )
    hint = _nearest(spelt if spelt[:1].isalpha() else f"table_{spelt}", known)
    raise ValueError(f"{source} has no exhibit {name!r}{hint}; `gmxb show {source}` lists them")


def spelling(name: object) -> str:
    """A name in lower case, with underscores for its spaces and dots."""
    return re.sub(r"[\s._-]+", "_", str(name).strip().lower())


def _nearest(word: str, known: Collection[str]) -> str:
    return f"; the nearest is {difflib.get_close_matches(word, known, n=1, cutoff=0)[0]!r}"
