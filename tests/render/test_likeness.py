import subprocess
import sys
from itertools import combinations

from forecause.files import WORKFLOW
from forecause.render.drawings.style import GREY, house_style, page, png
from forecause.render.likeness import visible_difference


def labelled(text, colour=GREY, height=8):
    with house_style():
        figure = page(height)
        figure.text(0.1, 0.5, text, fontsize=6, color=colour)
    return png(figure)


def test_one_small_digit_is_visible_even_on_a_large_page():
    images = [labelled(f"p = 0.03{digit}") for digit in "03689"]
    assert all("differs in" in visible_difference(*pair) for pair in combinations(images, 2))


def test_rounding_is_not_visible_but_another_size_or_a_broken_file_is():
    image, rounded = labelled("p = 0.03"), labelled("p = 0.03", "#676767")
    assert image != rounded
    assert visible_difference(image, rounded) is None
    assert visible_difference(image, labelled("p = 0.03", height=2)) == "has another size"
    assert {visible_difference(broken, image) for broken in (b"", b"text", image[:200])} == {"cannot be read"}


def test_ci_compares_by_the_same_rule(tmp_path):
    images = {"old": labelled("0.038"), "rounded": labelled("0.038", "#676767"), "changed": labelled("0.033")}
    for name, image in images.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.png").write_bytes(image)
    command = [sys.executable, WORKFLOW / ".ci/compare_figures.py", "old"]
    assert [subprocess.run([*command, name], cwd=tmp_path).returncode for name in ("rounded", "changed")] == [0, 1]
