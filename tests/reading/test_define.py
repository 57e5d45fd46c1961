import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecause import InputError
from forecause.reading.expressions import MAX_BRACKETS, parsed
from forecause.reading.shaping.define import Definitions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RATES = 'date,GS10,TB3MS,"S&P 500",2y\n2001-01,5,3,100,1\n2001-02,6,0,110,2\n2001-03,4,2,,3\n2001-04,8,4,120,4\n'


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("GS10-TB3MS", [2, 6, 2, 4]),
        ("gs10 − tb3ms * 2", [-1, 6, 0, 0]),
        ("-(GS10 - TB3MS - 1) / 2 / .5e0", [-1, -5, -1, -3]),
        ('"S&P 500" / 10 + 2y', [11, 13, np.nan, 16]),
        ("'S&P 500' * -1 + `S&P 500`", [0, 0, np.nan, 0]),
        ("GS10 / (1 / TB3MS)", [15, np.nan, 8, 32]),
    ],
)
def test_values(read, expression, values):
    table = read(RATES, define={"new": expression})
    assert list(table) == ["GS10", "TB3MS", "S&P 500", "2y", "new"]
    np.testing.assert_allclose(table["new"], values)
    assert list(read(RATES, define=f"new={expression}", columns=["NEW"])) == ["NEW"]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.recursive(
        st.sampled_from(["a", "b", "2", "0.5", "-a"]),
        lambda inner: st.builds("{}{}{}".format, inner, st.sampled_from("+-*"), inner) | inner.map("({})/b".format),
    )
)
def test_it_is_the_arithmetic_of_pandas(text):
    table = pd.DataFrame({"a": [1.5, -2.0], "b": [3.0, 7.0]})
    made = Definitions({"c": f"a+{text}"}).finished(table, ["c"], [])
    np.testing.assert_allclose(made["c"], table.eval(f"a+{text}"), atol=1e-12)


def test_a_division_by_zero_is_a_hole_with_a_note(read):
    table = read(RATES, define="ratio=GS10/TB3MS")
    assert table["ratio"].isna().tolist() == [False, True, False, False]
    assert "'ratio' divides by zero in 1 row(s), which became holes. The first is 2001-02-01." in table.attrs["notes"]


def test_after_the_join_and_before_transforms(read):
    people = "date,people\n2001-01,1\n2001-02,2\n2001-03,4\n2001-04,8\n"
    table = read(RATES, people, define=["all=GS10+TB3MS", "each=all/more"], transform={"each": "log"}, columns=["each"])
    np.testing.assert_allclose(np.exp(table["each"]), [8, 3, 1.5, 1.5])


def test_it_is_aggregated_like_any_column_unless_its_own_differ_in_frequency(read):
    months = pd.DataFrame({"a": np.arange(24.0), "b": 2.0}, pd.date_range("2001", periods=24, freq="MS"))
    quarters = pd.DataFrame({"c": 10.0 + np.arange(8)}, pd.date_range("2001", periods=8, freq="QS"))
    files, define = [each.to_csv(index_label="date") for each in (months, quarters)], ["ab=a*b", "abc=ab/c", "r=a/b"]
    table = read(*files, define=define, aggregate="sum", columns=["ab", "abc", "r"])
    np.testing.assert_allclose(table.iloc[1], [24, 24 / 11, 6])
    assert [note[:3] for note in table.attrs["notes"] if "ratio of the sums" in note] == ["'r'"]
    with pytest.raises(InputError, match="differ in frequency"):
        read(months.join(quarters).to_csv(index_label="date"), define=define)


def test_in_a_panel(read):
    wide = "year,north,south,people\n2001,2,4,2\n2002,9,3,3\n2003,8,4,4\n"
    table = read(wide, stack="cases", shared="people", define="rate=cases/people", columns=["rate"])
    assert table["rate"].tolist() == [1, 3, 2, 2, 1, 1]


@pytest.mark.parametrize(
    ("define", "message"),
    [
        ("x=GS10-TB3M", "no column 'TB3M'. Did you mean 'TB3MS'"),
        ("x=GS10**2", "has '\\*' where a column or a number belongs"),
        ("x=GS10 % 2", "has '%' where"),
        ("x=log(GS10)", "no functions, such as 'log'"),
        ("x=__import__('os').getcwd()", "no functions"),
        ("x=S&P 500", "Put quotes around a name"),
        ('x="GS10', "has '\"' where"),
        ("x=(GS10", "ends where a sign or a closing bracket belongs"),
        ("x=", "ends where a column or a number belongs"),
        ("x=1+2", "names no column"),
        ("x=GS10*1e999", "too large"),
        ("x=GS10*1e200*1e200", "too large"),
        ("x=" + "(" * 21 + "GS10" + ")" * 21, "past the limit of 20"),
        ("x=" + "GS10+" * 500 + "1", "limit of 2,000 characters"),
        ("x=x+1", "not defined before it"),
        (["x=y+1", "y=GS10"], "not defined before it"),
        (["x=GS10", "x=TB3MS"], "defined twice"),
        ("gs10=TB3MS+1", "There is a column 'gs10' already"),
        ("=GS10", "needs a name"),
        ("GS10-TB3MS", "like spread=GS10-TB3MS"),
    ],
)
@pytest.mark.parametrize("columns", [None, ["2y"]])
def test_refusals(read, define, message, columns):
    with pytest.raises(InputError, match=message):
        read(RATES, define=define, columns=columns and [*columns, "x"][: 1 + ("1e200" in define)])


def test_brackets_up_to_the_limit():
    assert parsed("(" * MAX_BRACKETS + "a" + ")" * MAX_BRACKETS) == "a"
