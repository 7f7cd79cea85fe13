"""The figure on the front page. The tests of the site work its slider in a browser."""

import base64
import io
import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from vip.plot import StepSlider

# By hand: z = (5/4, 0), y = (−7/8, 1/2) and d = (−43/16, 4). The cut meets the edge at x₁ = CUT.
CUT = -7 / 8 - 32 / 43
LAM3 = (CUT + 3) / (43 / 16)


@pytest.fixture(scope="module")
def slider():
    return StepSlider()


@pytest.fixture(scope="module")
def scene(slider):
    return slider.scene


@pytest.fixture(scope="module")
def output(slider):
    return slider._repr_mimebundle_()


def test_the_first_step_follows_the_path(scene):
    for stop in scene.stops:
        lam = stop.stretch * LAM3
        point = np.array([-3 + 43 / 16 * lam, max(1 - 4 * lam, 0)])
        assert_allclose(stop.run[1], point, atol=1e-12)
        height = (point - [-7 / 8, 1 / 2]) @ [-43 / 16, 4]
        assert stop.phi == pytest.approx(np.sum((point - [-3, 1]) ** 2) + 2 * lam * height)


def test_a_run_diverges_exactly_when_its_steps_exceed_16_fifths_of_solodovs(scene):
    # On the edge y = 3x/8, and Solodov's step lands there.
    for stop in scene.stops:
        if stop.stretch >= 1:
            assert_allclose(stop.run[2:], (1 - 5 / 8 * stop.stretch) * stop.run[1:-1], atol=1e-9)
        assert (stop.zone == "diverges") == (stop.stretch > 3.2)
        assert stop.solved == (2.5 * stop.distances[-1] <= 1e-6)


def test_the_zones_come_in_order_and_hold_their_marks(scene):
    order = ["short", "solodov", "safe", "unsafe", "diverges"]
    zones = [stop.zone for stop in scene.stops]
    assert zones == sorted(zones, key=order.index) and set(zones) == set(order)
    assert [scene.marked(name).zone for name in scene.marks] == [*order[:3], "diverges"]
    lam1 = (43 / 16 * 17 / 8 + 4 / 2) / ((43 / 16) ** 2 + 4**2)
    assert scene.marked("iusem-svaiter").lam == pytest.approx(lam1)


def test_the_page_holds_the_numbers_and_asks_for_nothing_else(scene, output):
    page = output["text/html"]
    data = json.loads(re.search(r"start\(root, (\{.*\})\);", page)[1])
    shown = [stop["phi"] for stop in data["stops"]]
    assert_allclose(shown, [stop.phi for stop in scene.stops], atol=5.1e-4)
    assert 'id="step-slider"' in page and 'id="step-readout"' in page
    assert "://" not in page and len(page) < 250_000


def test_the_still_is_a_small_opaque_picture(output):
    picture = base64.b64decode(output["image/png"])
    image = Image.open(io.BytesIO(picture))
    assert image.format == "PNG" and len(picture) < 100_000
    assert image.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
