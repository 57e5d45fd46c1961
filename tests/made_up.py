"""Made-up series in the forms that the methods take."""

import pandas as pd


def as_panel(x, y):
    index = pd.MultiIndex.from_product([range(len(x)), range(x.shape[1])])
    return {"cause": pd.Series(x.ravel(), index, name="x"), "effect": pd.Series(y.ravel(), index, name="y")}
