"""The verdict for every ordered pair of a table's columns, with the false discovery rate controlled."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import pandas as pd

from forecause.methods.limits import within_row_limit
from forecause.methods.scans.cost import SIZING, seconds_for
from forecause.methods.scans.merge import SIZED, merged
from forecause.methods.scans.scanner import Scanner
from forecause.model.cycles import Season
from forecause.model.frame import Transforms, transforms_of
from forecause.numerics.arrays import Data
from forecause.numerics.processes import MOST_CORES, Crew
from forecause.options import Progress, checked_seed, whole
from forecause.records import Tally
from forecause.samples.foreign import as_pandas
from forecause.words import scans as words


@within_row_limit
def scan(
    table: Data,
    causes: Sequence[str] | None = None,
    effects: Sequence[str] | None = None,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    progress: Progress | None = None,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
    cores: int = 1,
) -> pd.DataFrame:
    """Test every ordered pair of a table's columns, with the false discovery rate controlled.

    Each pair gets the p-value that `verdict` gives it, on the rows that it has. A direct scan tests each pair given the
    other columns that matter for its effect, and given any hidden drivers that the columns share.

    Parameters
    ----------
    table : DataFrame or array
        A column for each series. With a (unit, time) index it is a panel.
    causes, effects : list of str, optional
        Test only the pairs with these, and control the false discovery rate over those. A direct scan may still give
        them any other column.
    controls, known : list of str
        Columns that every pair is tested given: their past, or for `known` their value in the effect's own row too.
    direct : bool
        Tell direct links from those through a third series.
    max_lag, season, trend, difference, transforms, stabilize, outliers, shifts
        As in `verdict`.
    alpha : float
        The false discovery rate.
    seed : int
        No step of a scan is random, so it changes nothing.
    progress : callable, optional
        It is called with the number of effects done and their total. A few effects with many causes are done in parts.
    cores : int
        The most processes that a large scan may start. The result does not depend on it. With more than one, a
        script must call this under `if __name__ == "__main__"`.

    Returns
    -------
    DataFrame
        A row for each pair, strongest first. `qvalue` is Benjamini and Hochberg's, and `detected` marks q ≤ `alpha`.
        Those links have their `kind`, `lag`, `sign`, `delay` and `total`, the last also in standard deviations as
        `total_sd`, and the `term` with most evidence. For one effect, the twenty leading causes all have a total.
        `same_row` is the correlation of the two series' innovations, with its `same_row_qvalue`. A direct scan adds
        what each pair was `given`, its `pairwise_pvalue`, and what a link that goes away is `explained_by`. `attrs`
        holds `warnings`, `steps`, and the loadings of any hidden `factors`.

    Examples
    --------
    >>> import numpy as np
    >>> table = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)), columns=list("abc"))
    >>> table["b"] += np.roll(table["a"], 1)
    >>> table["c"] += np.roll(table["b"], 1)
    >>> pairs = scan(table, direct=True)
    >>> pairs.query("detected")[["cause", "effect", "lag"]].values.tolist()
    [['b', 'c', 1], ['a', 'b', 1]]
    >>> pairs.dropna(subset="explained_by")[["cause", "effect", "explained_by"]].values.tolist()
    [['a', 'c', 'b']]
    """
    checked_seed(seed)
    options: dict[str, Any] = {"causes": causes, "effects": effects, "controls": controls, "known": known}
    options |= {"max_lag": max_lag, "season": season, "trend": trend, "difference": difference, "alpha": alpha}
    options |= {"stabilize": stabilize, "outliers": outliers, "shifts": shifts, "direct": direct}
    make = partial(Scanner, as_pandas(table), transforms=transforms_of(transforms, table), **options)
    scanner, cores = make(), whole("cores", cores, 1, MOST_CORES)
    pairs, pieces = len(scanner.effects) * len(scanner.names if direct else scanner.causes), scanner.pieces()
    pairs += SIZING * min(pairs, SIZED) * (len(scanner.effects) == 1)
    seconds = seconds_for(pairs, scanner.table.nobs, len(scanner.table.units), direct)
    with Crew(scanner, make, cores, seconds) as crew:
        found = []
        for each in crew.map(Scanner.pairs_of, pieces):
            found.append(each)
            if progress:
                progress(len(found), len(pieces))
        return merged(found, scanner, partial(crew.map, Scanner.size_of))


def scan_to_dict(table: pd.DataFrame) -> dict[str, Any]:
    attrs, table = table.attrs, pd.DataFrame(table)  # without them, since pandas copies them at every step
    direct, alpha = bool(attrs.get("direct")), attrs["alpha"]
    together = table.loc[table["same_row_qvalue"] <= alpha, ["cause", "effect"]].to_numpy()
    tally = Tally(
        pairs=len(table),
        links=int(table["detected"].sum()),
        explained=int(table["explained_by"].notna().sum()) if direct else 0,
        within_a_row=len(set(map(frozenset, together))),
        factors=len(attrs.get("factors", ())),
        direct=direct,
        alpha=alpha,
        target=table["effect"].iloc[0] if len(attrs.get("effects", ())) == 1 else None,
        every_cause=set(attrs["columns"]) <= {*attrs.get("causes", attrs["columns"]), *table["effect"][:1]},
        leading=tuple(table.loc[table["detected"], "cause"]),
    )
    pairs = table.astype(object).where(table.notna(), None).to_dict("records")
    if direct:
        pairs = [pair | {"given": list(pair["given"])} for pair in pairs]
    return {"summary": words.summary(tally), "method": "scan", **attrs, "pairs": pairs}
