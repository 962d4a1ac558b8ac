import colorsys
from itertools import pairwise

import numpy as np
import pytest

from reports import palette
from reports.charts import Mark
from reports.results import Cell, Tone

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "typical": np.eye(3),
    "protanopia": np.array([[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]]),
    "deuteranopia": np.array([[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]),
    "tritanopia": np.array([[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]]),
}
SWATCHES = [
    *palette.TONES.values(),
    *palette.GRADES,
    *(palette.mark_swatch(Mark(series=index)) for index in range(len(palette.SERIES))),
]


def channels(colour):
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def luminance(colour, vision="typical"):
    encoded = channels(colour)
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    return np.clip(VISION[vision] @ linear, 0, 1) @ [0.2126, 0.7152, 0.0722]


def contrast(one, other):
    dark, light = sorted([luminance(one), luminance(other)])
    return (light + 0.05) / (dark + 0.05)


def test_contrast_is_measured_as_wcag_does():
    assert contrast("#000000", "#FFFFFF") == pytest.approx(21)
    assert contrast("#767676", "#FFFFFF") == pytest.approx(4.54, abs=0.01)


@pytest.mark.parametrize("swatch", SWATCHES, ids=lambda swatch: swatch.fill)
def test_text_and_lines_meet_wcag_aa(swatch):
    assert contrast(swatch.text, swatch.fill) >= 4.5
    assert contrast(swatch.line, palette.PAPER) >= 3


@pytest.mark.parametrize("background", [palette.PAPER, palette.SURFACE])
def test_coloured_text_is_legible_on_the_page(background):
    for colour in [palette.UNBLINDED, *(swatch.text for swatch in palette.TONES.values())]:
        assert contrast(colour, background) >= 4.5


@pytest.mark.parametrize("vision", VISION)
def test_each_grade_is_plainly_darker_than_the_last(vision):
    for lower, higher in pairwise(luminance(swatch.fill, vision) for swatch in palette.GRADES):
        assert (lower + 0.05) / (higher + 0.05) >= 1.15


def test_no_group_is_red_or_amber():
    for colour in palette.SERIES:
        assert 65 < colorsys.rgb_to_hsv(*channels(colour))[0] * 360 < 320


def test_a_grade_outranks_a_series_and_a_series_a_tone():
    assert palette.mark_swatch(Mark(grade=3, series=1, tone=Tone.CLEAR)) == palette.GRADES[3]
    assert palette.mark_colour(Mark(series=1, tone=Tone.CLEAR)) == palette.SERIES[1]
    assert palette.cell_swatch(Cell("Grade 0", grade=0, tone=Tone.ALERT)) == palette.GRADES[0]
