"""Walks a book through its views, in pieces whose results do not depend on who walks them, or when.

A piece is one chunk of policies on one block of scenarios in one view. The chunks are cut from the book's own order.
Sums over chunks are kept as whole multiples of a tiny unit, so they are exact in any order and any grouping.
"""

import hashlib
import io
import math
import time
import zipfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmxb._files import write_whole
from gmxb._progress import progress
from gmxb._types import Array
from gmxb.markets.joint.scenario_set import ScenarioSet
from gmxb.markets.scenarios import Scenarios
from gmxb.portfolio._layout import lay_out
from gmxb.portfolio._products import PRODUCTS
from gmxb.portfolio._views import BLOCK, View
from gmxb.portfolio.book import Portfolio
from gmxb.projection import _kernel
from gmxb.projection.engine import fund_levels, walk_book

CHUNK = 512
SECONDS_BETWEEN_SAVES = 5.0
FLOWS = ("death_benefits", "survival_benefits", "withdrawal_benefits", "fees")
# The unit is 2^-42 of the book's size, which leaves room for sums two million times that size.
_UNIT_BITS = 42

# "moments": each policy's mean and sum of squared deviations, of shape (2, legs, policies). The legs are the guarantee
# and the fees. In units: "products" (products, legs, paths); "views" (views, legs, paths); "flows" (years, `FLOWS`),
# their undiscounted means; and "losses" (years, paths) in the real world. "done" counts the pieces.
Tally = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Job:
    """A `portfolio` and its `views`, of which the first is not bumped."""

    portfolio: Portfolio
    views: Sequence[View]
    real_world: View | None
    seed: int

    @cached_property
    def months(self) -> int:
        """The longest policy's."""
        return int(self.portfolio.terms["last"].max())

    @cached_property
    def unit(self) -> float:
        """The amount in which sums are counted."""
        terms = self.portfolio.terms
        bases = np.maximum(terms["base"], terms["balance"]) * (1 + terms["rollup"]) ** (terms["last"] / 12)
        size = (terms["count"] * (self.portfolio.accounts.sum(axis=1) + bases)).sum()
        return 2.0 ** (math.frexp(size)[1] - _UNIT_BITS)

    @cached_property
    def fingerprint(self) -> str:
        """Of all that the results depend on, so that no other job's saved work is taken for this one's."""
        book, digest = self.portfolio, hashlib.sha256()
        views = [*self.views, *filter(None, [self.real_world])]
        arrays = [book.terms, book.accounts, book.funds, book.charge_forces, book.weights, book.lives.alive]
        for view in {id(view.market): view for view in views}.values():
            if isinstance(market := view.market, ScenarioSet):
                arrays += [market.times, market.discount, *market.levels.values()]
                digest.update(repr(market.curve).encode())
            else:
                drawn = view.draw(0, months=self.months, seed=self.seed)
                arrays += [drawn.levels, drawn.discount, *view.bonds(np.array([self.months]), np.array([1]))]
        for array in arrays:
            digest.update(np.ascontiguousarray(array).view(np.uint8).data)
        digest.update(repr((book.lapses, self.seed, CHUNK, [view.paths for view in views])).encode())
        for source in (*sorted(Path(__file__).parent.glob("*.py")), Path(_kernel.__file__)):
            digest.update(source.read_bytes())
        return digest.hexdigest()[:16]

    def empty_tally(self) -> Tally:
        """Before any piece."""
        years, paths = math.ceil(self.months / 12), self.views[0].paths
        shapes = {"products": (len(PRODUCTS), 2, paths), "views": (len(self.views), 2, paths), "done": ()}
        shapes |= {"flows": (years, len(FLOWS)), "losses": (years, self.real_world.paths if self.real_world else 0)}
        sums: Tally = {name: np.zeros(shape, np.int64) for name, shape in shapes.items()}
        return sums | {"moments": np.zeros((2, 2, len(self.portfolio)))}

    def run(self, *, cores: int, checkpoint: Path | None = None, shard: int = 0, shards: int = 1) -> Tally:
        """Walk every `shards`-th chunk. With a `checkpoint`, go on from that file, and save to it now and then."""
        size = len(self.portfolio)
        chunks = [slice(first, min(first + CHUNK, size)) for first in range(0, size, CHUNK)][shard::shards]
        views = [*self.views, *filter(None, [self.real_world])]
        blocks = range(math.ceil(max(view.paths for view in views) / BLOCK))
        passes = [(block, view) for block in blocks for view in views if block * BLOCK < view.paths]
        tally = (checkpoint and load(checkpoint, self.fingerprint)) or self.empty_tally()
        saved, drawn_for, weights = time.monotonic(), None, self.portfolio.weights
        threads = ThreadPoolExecutor(cores)
        try:
            with progress(len(passes) * len(chunks), "Valuing", unit="pieces") as advance:
                advance(int(tally["done"]))
                for number, (block, view) in enumerate(passes):
                    if not (left := chunks[int(tally["done"]) - number * len(chunks) :]):
                        continue
                    if drawn_for != (block, id(view.market)):
                        drawn, drawn_for = (
                            view.draw(block, months=self.months, seed=self.seed),
                            (block, id(view.market)),
                        )
                        funds = fund_levels(drawn, weights)
                    walk = partial(self._walk, view, *view.bumped(drawn, funds, weights))
                    for rows, piece in zip(left, threads.map(walk, left), strict=True):
                        self._add(tally, piece, view, rows, block * BLOCK, drawn.paths)
                        advance(1)
                        if checkpoint and time.monotonic() - saved >= SECONDS_BETWEEN_SAVES:
                            save(checkpoint, tally, self.fingerprint)
                            saved = time.monotonic()
        finally:
            threads.shutdown(cancel_futures=True)
        return tally

    def _walk(self, view: View, scenarios: Scenarios, funds: Array, rows: slice) -> Tally:
        book = lay_out(self.portfolio, rows, view.bonds)
        dates = np.arange(book.times.size)
        if view is self.real_world:
            flows = walk_book(book, scenarios, funds, periods=np.maximum(dates - 1, 0) // 12).by_period
            return {"losses": sum(flows[name] for name in FLOWS[:-1]) - flows["fees"]}
        walk = walk_book(book, scenarios, funds, periods=dates if view is self.views[0] else None)
        legs = np.stack([walk.guarantee, walk.flows["fees"]])
        piece = {"views": legs.sum(axis=1)}
        if view is self.views[0]:
            product, piece["products"] = (
                self.portfolio.terms["product"][rows],
                np.zeros((len(PRODUCTS), *legs.shape[::2])),
            )
            for each in np.unique(product):
                piece["products"][each] = legs[:, slice(*np.searchsorted(product, [each, each + 1]))].sum(axis=1)
            means = legs.mean(axis=2)
            legs -= means[..., None]
            piece["moments"] = np.stack([means, np.square(legs, out=legs).sum(axis=2)])
            growth = np.broadcast_to(1 / scenarios.discount[: dates.size], (dates.size, scenarios.paths))
            monthly = np.column_stack([np.einsum("ds,ds->d", walk.by_period[name], growth) for name in FLOWS])
            piece["flows"] = np.add.reduceat(monthly[1:], np.arange(0, dates.size - 1, 12)) / view.paths
        return piece

    def _add(self, tally: Tally, piece: Tally, view: View, rows: slice, before: int, count: int) -> None:
        paths = slice(before, before + count)
        if "moments" in piece:
            (means, squares), (new_means, new_squares) = tally["moments"][..., rows], piece.pop("moments")
            gap = new_means - means
            means += gap * (count / (before + count))
            squares += new_squares + gap**2 * (before * count / (before + count))
        for name, amounts in piece.items():
            total = tally[name][self.views.index(view)] if name == "views" else tally[name][: len(amounts)]
            add_units(total if name == "flows" else total[..., paths], np.rint(amounts / self.unit))
        tally["done"] += 1


def add_units(total: NDArray[np.int64], units: NDArray[Any]) -> None:
    """Add in place, exactly."""
    if not np.abs(total + units.astype(float)).max(initial=0) < 2.0**62:
        raise ValueError("on some scenario the flows are a million times the book's size; is the market too volatile?")
    total += units.astype(np.int64)


def save(file: Path, tally: Tally, fingerprint: str) -> None:
    """Write a tally, whole or not at all."""
    arrays: dict[str, Any] = {"fingerprint": fingerprint, **tally}
    np.savez(content := io.BytesIO(), **arrays)
    write_whole({file: content.getvalue()})


def load(file: Path, fingerprint: str) -> Tally | None:
    """The tally in `file`, if there is a sound one of this job."""
    try:
        with np.load(file) as archive:
            tally = dict(archive)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
    return tally if tally.pop("fingerprint", None) == fingerprint else None
