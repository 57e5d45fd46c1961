import io

import numpy as np
import openpyxl
from python_calamine import CalamineWorkbook

from forecause.render.listings.formats import as_workbook


def test_a_workbook_keeps_every_digit():
    numbers = [0.1 + 0.2, 5e-324, 1.7976931348623157e308, 2.0, *np.random.default_rng(0).normal(size=50)]
    content = as_workbook([{"value": number, "blank": np.nan} for number in numbers])
    rows = list(openpyxl.load_workbook(io.BytesIO(content)).active.values)
    assert rows[1:] == [(number, None) for number in numbers]
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows[1:]] == numbers
