"""The rarer encodings are told from a few names, and do not take the place of the common ones."""

import pytest

RUSSIAN = ["Цена,Объём продаж", "температура,осадки", "ВЫРУЧКА,РАСХОДЫ", "Курс доллара,Инфляция"]
CENTRAL = ["sprzedaż,wartość", "miesiąc,ciśnienie", "Śląsk,Łódź", "množství srážek,počet případů", "količina,potrošnja"]
WESTERN = ["température,précipitations", "Größe,Höhe", "año,población", "preço,produções", "försäljning,nederbörd"]
CASES = [
    (encoding, names)
    for encodings, sets in {
        "koi8_r cp866 cp1251": RUSSIAN,
        "iso8859_2 cp1250": [*CENTRAL, "x [sprzedaż],y"],
        "mac_roman cp1252": [*WESTERN, "Temp (°C),Regen"],
        "cp1252": ["Côte d’Ivoire,São Tomé", "février,août", "Preis €,Fläche m²", "lunedì,venerdì", "määrä,sää"],
        "cp1255": ["מחיר,מכירות"],
        "cp1257": ["temperatūra,nokrišņi", "kaina,gyventojų skaičius", "mēnesis,ieņēmumi"],
        "gbk": ["日期,价格"],
    }.items()
    for encoding in encodings.split()
    for names in sets
]


def table(names, encoding):
    return (f"date,{names}\n" + "".join(f"2020-01-{day},{day}.5,1.{day}\n" for day in range(13, 20))).encode(encoding)


@pytest.mark.parametrize(("encoding", "names"), CASES)
def test_names_are_read_as_written(read, encoding, names):
    assert list(read(table(names, encoding))) == names.split(",")


def test_a_rare_encoding_is_named_as_the_rival(read):
    note = read(table("País,Total", "mac_roman")).attrs["notes"][0]
    assert "could also be" in note
    assert "mac_roman, which gives 'País'" in note


def test_a_clear_reading_has_no_rival(read):
    assert "could also be" not in read(table("Цена,Объём продаж", "koi8_r")).attrs["notes"][0]


@pytest.mark.parametrize("form", ["€{}", "{}\xa0000", "{}\xa0€"])
def test_a_sign_in_every_row_is_no_letter(read, form):
    rows = "".join(f"{1800 + k};{form.format(k)}\n" for k in range(1, 200))
    assert "was read as cp1252" in read(f"year;price\n{rows}".encode("cp1252")).attrs["notes"][0]
