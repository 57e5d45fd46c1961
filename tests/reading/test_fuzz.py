"""The reader returns a table or raises InputError. For a long run, add `--hypothesis-profile long`."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecause import InputError, read_table
from forecause.analysis.documents import to_json
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import prepare, table_from_dict

pytestmark = pytest.mark.filterwarnings("error", "ignore::UserWarning")

FILES = sorted((Path(__file__).parent / "files").iterdir())

NAMES = ["date", "year", "month", "day", "quarter", "time", "t", "x", "y", "", "index", "#", "# x", "年", "Total"]
NUMBERS = ["1", "2", "-3.5", "1,234", "1.234,5", "$4", "(5)", "1e999", "1e308", "-1e308", "٣", "²", "-999", "NA", "inf"]
TIMES = [
    *["2020", "2021", "9999", "202001", "20200231", "2020-01-01", "2020-01-02", "0000-00-00", "9999-12-31", "43831"],
    *["01/02/03", "31/12/1999", "2020Q1", "2020-W99", "Jan-20", "May 0000", "令和元年", "12:30", "0001-01-01"],
    *["2020-01-01T24:00Z", "2020-01-01 01:00+99:99", "2020-01-01 00:00:00.0000001"],
]
MARKS = ["***", "M", "T", "<1", "1.25M", "3 p", ": c", "True", "off", "-99.99", "1901.1", "1950/51", "2014-W53", "Jan"]
cells = st.sampled_from([*MARKS, "trial", *NAMES, *NUMBERS, *TIMES, '"']) | st.text(max_size=4)
options = st.fixed_dictionaries(
    {},
    optional={
        "time": st.sampled_from(["none", "date", "x"]),
        "header": st.integers(0, 3),
        "date_order": st.sampled_from(["dmy", "ymd"]),
        "delimiter": st.sampled_from([",", "space", "tab", '"', "ab", "\n"]),
        "encoding": st.sampled_from(["utf-16", "latin1", "hex", "nope"]),
    },
) | st.sampled_from(
    [
        *[{}] * 8,
        *({"unit": name} for name in ("x", "y", "Entity", "geo", "LOCATION")),
        *({"names_from": "x", "values_from": "y"}, {"names_from": "Entity"}, {"format": "jma"}, {"time": "none"}),
        *({"where": {"x": "1"}}, {"missing": ["x=1", "M"]}, {"missing": "none"}, {"unit": "x", "time": "none"}),
    ]
)
shapings = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "gaps": st.sampled_from(["refuse", "interpolate", "longest"]),
        "aggregate": st.sampled_from(["mean", "sum", "last"]),
        "frequency": st.sampled_from(["daily", "weekly", "quarterly", "yearly"]),
        "transform": st.sampled_from(["diff", "arctan"]),
        "start": st.just("2003"),
    },
)


@st.composite
def tables(draw):
    """Columns that are mostly of one kind, with a few cells and rows spoiled."""
    length = draw(st.integers(1, 12))
    runs = [[str(2000 + k) for k in range(length)], [f"2020-01-{2 * k + 1:02}" for k in range(length)]]
    runs += [[str(2000 + k % 4) for k in range(length)], [str(k // 4) for k in range(length)]]
    kinds = [
        st.lists(st.sampled_from(pool), min_size=length, max_size=length)
        for pool in (NUMBERS[:3], NUMBERS, TIMES, MARKS, "ab")
    ]
    columns = draw(st.lists(st.one_of(st.sampled_from(runs), *kinds), min_size=1, max_size=4))
    rows = [[draw(st.sampled_from(NAMES)) for _ in columns], *map(list, zip(*columns, strict=True))]
    if draw(st.integers(0, 3)) == 0:  # time across the columns
        rows = [list(row) for row in zip(*rows, strict=True)]
    for _ in range(draw(st.integers(0, 3))):
        row = draw(st.sampled_from(rows))
        row[draw(st.integers(0, len(row))) : draw(st.integers(0, 4))] = draw(st.lists(cells, max_size=2))
        rows.insert(draw(st.integers(0, len(rows))), draw(st.lists(cells, max_size=3)))
    text = "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp932"])), errors="replace")


@st.composite
def spoiled_files(draw):
    """A file in a publisher's layout, with a few bytes or lines lost, changed or repeated."""
    content = draw(st.sampled_from(FILES)).read_bytes()
    for _ in range(draw(st.integers(0, 3))):
        mark = draw(st.sampled_from([b"\n", b",", b" "]))
        parts = content.split(mark)
        at = draw(st.integers(0, len(parts) - 1))
        new = st.lists(st.sampled_from(parts) | cells.map(lambda cell: cell.encode(errors="replace")), max_size=2)
        parts[at : at + draw(st.sampled_from([0, 1, 1, 30]))] = draw(new)
        content = mark.join(parts)
    return content


contents = tables() | spoiled_files() | spoiled_files().map(gzip.compress) | st.binary()


@given(st.lists(contents, min_size=1, max_size=2), options, shapings)
def test_a_table_or_an_input_error(tmp_path, files, options, shaping):
    paths = [tmp_path / f"{k}.csv" for k in range(len(files))]
    for path, content in zip(paths, files, strict=True):
        path.write_bytes(content)
    try:
        table = read_table(paths, **options, **shaping)
        assert table.index.is_monotonic_increasing
        assert table.index.is_unique
        assert table.columns.is_unique
        assert not np.isinf(table.to_numpy(float)).any()
        prepared = prepare(Dataset.of_files(paths, options | shaping), paths, None)
    except InputError:
        return
    stored = prepared.to_dict()
    assert to_json(stored)
    np.testing.assert_array_equal(table_from_dict(stored["prepared"]), prepared.table)


LAYOUTS = {
    "down": lambda t: t.to_csv(),
    "across": lambda t: t.T.to_csv(),
    "long": lambda t: t.reset_index().melt("date").to_csv(index=False),
    "long by date": lambda t: t.reset_index().melt("date").sort_values("date", kind="stable").to_csv(index=False),
    "with codes": lambda t: t.to_csv(na_rep="-9999"),
    "with marks": lambda t: t.to_csv(na_rep="***", float_format="%.2f p"),
    "with a second table": lambda t: f"{t.to_csv()}\nYearly\n{t[:3].to_csv()}",
}


@given(
    st.sampled_from(list(LAYOUTS)),
    st.sampled_from(["D", "B", "W", "MS", "QE", "YS"]),
    st.integers(10, 150),
    st.integers(0, 2**32),
)
def test_every_layout_gives_the_same_table(tmp_path, layout, frequency, rows, seed):
    rng = np.random.default_rng(seed)
    index = pd.date_range("1950", periods=rows, freq=frequency, name="date", unit="us")
    table = pd.DataFrame(rng.normal(50, 9, (rows, 3)).round(2), index, ["a", "b", "c"])
    table = table.mask(rng.random(table.shape) < 0.1)
    (tmp_path / "data.csv").write_bytes(LAYOUTS[layout](table).encode())
    assert read_table(tmp_path / "data.csv").equals(table)
