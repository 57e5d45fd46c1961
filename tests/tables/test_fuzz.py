"""The reader returns a table or raises InputError. For a long run, add `--hypothesis-profile long`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecause import InputError
from forecause.tables.gaps import mended
from forecause.tables.options import Reading
from forecause.tables.parse import parse_table

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["date", "year", "month", "day", "quarter", "time", "t", "x", "y", "", "index", "#", "# x", "年", "Total"]
NUMBERS = ["1", "2", "-3.5", "1,234", "1.234,5", "$4", "(5)", "1e999", "1e308", "-1e308", "٣", "²", "-999", "NA", "inf"]
TIMES = [
    *["2020", "2021", "9999", "202001", "20200231", "2020-01-01", "2020-01-02", "0000-00-00", "9999-12-31", "43831"],
    *["01/02/03", "31/12/1999", "2020Q1", "2020-W99", "Jan-20", "May 0000", "令和元年", "12:30", "0001-01-01"],
    *["2020-01-01T24:00Z", "2020-01-01 01:00+99:99", "2020-01-01 00:00:00.0000001"],
]
cells = st.sampled_from([*NAMES, *NUMBERS, *TIMES, '"']) | st.text(max_size=4)
options = st.fixed_dictionaries(
    {},
    optional={
        "time": st.sampled_from(["none", "date", "x"]),
        "header": st.integers(0, 3),
        "date_order": st.sampled_from(["dmy", "ymd"]),
        "delimiter": st.sampled_from([",", "space", "tab", '"', "ab", "\n"]),
        "encoding": st.sampled_from(["utf-16", "latin1", "hex", "nope"]),
    },
) | st.sampled_from([{}, {"names_from": "x", "values_from": "y"}, {"format": "jma"}])


@st.composite
def tables(draw):
    """Columns that are mostly of one kind, with a few cells and rows spoiled."""
    length = draw(st.integers(1, 12))
    runs = [[str(2000 + k) for k in range(length)], [f"2020-01-{2 * k + 1:02}" for k in range(length)]]
    kinds = [
        st.lists(st.sampled_from(pool), min_size=length, max_size=length) for pool in (NUMBERS[:3], NUMBERS, TIMES)
    ]
    columns = draw(st.lists(st.one_of(st.sampled_from(runs), *kinds), min_size=1, max_size=4))
    rows = [[draw(st.sampled_from(NAMES)) for _ in columns], *map(list, zip(*columns, strict=True))]
    for _ in range(draw(st.integers(0, 3))):
        row = draw(st.sampled_from(rows))
        row[draw(st.integers(0, len(row))) : draw(st.integers(0, 4))] = draw(st.lists(cells, max_size=2))
        rows.insert(draw(st.integers(0, len(rows))), draw(st.lists(cells, max_size=3)))
    text = "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp932"])), errors="replace")


@given(tables() | tables() | st.binary(), options, st.sampled_from(["refuse", "interpolate", "longest"]))
def test_a_table_or_an_input_error(content, options, gaps):
    try:
        table = mended(parse_table(content, Reading.checked(options), None, [])[0], gaps, [])
    except InputError:
        return
    assert table.index.is_monotonic_increasing
    assert table.index.is_unique
    assert table.columns.is_unique
    assert not np.isinf(table.to_numpy(float)).any()
