"""The HTML plot in headless Chromium, judged by its text and its pixels."""

import io
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh
from conftest import PROGRAM, run
from PIL import Image
from scipy.ndimage import binary_closing, binary_erosion

from pcl_concave import align, join, read


def pixels(page, panel):
    return np.asarray(Image.open(io.BytesIO(page.locator(f"#{panel} canvas").screenshot())).convert("RGB"), int)


def orange_and_blue(image):
    red, _, blue = np.moveaxis(image, 2, 0)
    return red > blue + 100, blue > red + 80


def red_and_blue(image):
    red, green, blue = np.moveaxis(image, 2, 0)
    return (red > green + 70) & (red > blue + 70), blue > red + 70


def mixing(image):
    """The share of the small squares with blue in them that have orange too."""
    height, width = (side // 8 for side in image.shape[:2])
    orange, blue = (
        mask[: 8 * height, : 8 * width].reshape(height, 8, width, 8).any(axis=(1, 3)) for mask in orange_and_blue(image)
    )
    return (orange & blue).sum() / blue.sum()


def test_the_clouds_meet_even_in_map_coordinates(samples, show):
    np.savetxt("map.xyz", read(samples / "room_target.xyz") + [690_000, 5_400_000, 300])
    assert run(PROGRAM, samples / "room_source.xyz", "map.xyz", "--plot", "room.html").returncode == 0
    page = show("room.html")
    assert page.inner_text("#verdict") == "Aligned" and page.inner_text("#reason").startswith("One pose fits")
    assert "drawn closer" in page.inner_text("#apart") and not page.is_visible("#pose")
    before, after = pixels(page, "before"), pixels(page, "after")
    assert all(mask.sum() > 2000 for mask in orange_and_blue(before))
    assert mixing(before) < 0.3 < 0.5 < mixing(after)
    page.locator("#after canvas").drag_to(page.locator("#verdict"))
    assert (pixels(page, "after") != after).any()


def test_a_bump_is_red_and_a_dent_blue_with_their_values_under_the_pointer(samples, show):
    result = align(samples / "bracket_scan.xyz", samples / "bracket.obj", within=0.2, plot="part.html")
    page = show("part.html")
    assert page.is_checked("#residual") and page.locator("#histogram .limit").count() == 2
    assert f"{np.floor(1e4 * result.distances.share_within) / 100}%" in page.inner_text("#statistics")
    heights = [float(bar.get_attribute("height")) for bar in page.locator("#histogram .bar").all()]
    assert np.argmax(heights) in (19, 20) and min(heights[0], heights[-1]) > 0
    masks = red_and_blue(pixels(page, "after"))
    for mask, depth in zip(masks, (0.5, -0.5), strict=True):
        y, x = np.median(np.argwhere(mask), axis=0)
        page.locator("#after canvas").hover(position={"x": x, "y": y})
        assert mask.sum() > 200
        assert float(page.inner_text("#value").replace("\u2212", "-")) == pytest.approx(depth, abs=0.12)


@pytest.mark.parametrize("divisions", [0, 7])
def test_a_mesh_is_drawn_as_a_surface_however_fine(show, divisions):
    model = trimesh.creation.box([1, 2, 3])
    for _ in range(divisions):
        model = model.subdivide()
    align(model.sample(2000) + 5, model, plot="box.html")
    blue = orange_and_blue(pixels(show("box.html"), "before"))[1]
    inside = binary_erosion(binary_closing(blue, iterations=4), iterations=3)
    assert inside.sum() > 3000 and blue[inside].all() and Path("box.html").stat().st_size < 5e6


def test_every_copy_is_shown(samples, show):
    orange = []
    for copies in (1, "all"):
        result = align(samples / "part.obj", samples / "bin.xyz", copies=copies, plot="bin.html")
        page = show("bin.html")
        orange.append(orange_and_blue(pixels(page, "after"))[0].sum())
    assert len(result.copies) >= 6 and f"All {len(result.copies)} copies" in page.inner_text("#figures")
    assert orange[1] > 3 * orange[0]
    np.testing.assert_array_equal(result.copies[0].transform, result.transform)
    assert result.to_dict()["copies"][1]["overlap"] == result.copies[1].overlap


def test_rivals_can_be_chosen(show):
    box = trimesh.creation.box([1, 2, 3])
    points = trimesh.sample.sample_surface(box, 8000, seed=1)[0]
    points = points[points @ [1, 1, 1] > 0] + 5
    result = align(points, box)
    result.plot(points, box, "box.html")
    page = show("box.html")
    assert page.inner_text("#verdict") == "Ambiguous: symmetry"
    assert page.locator("#pose option").count() == 1 + len(result.rivals)
    found = orange_and_blue(pixels(page, "after"))[0]
    page.select_option("#pose", "Rival 1")
    assert (orange_and_blue(pixels(page, "after"))[0] != found).sum() > 0.3 * found.sum()


def test_file_names_stay_text_in_a_notebook_too(samples, show):
    name = '<!--<script><img src=x onerror="alert(1)">&amp;\u00e9@data@.txt'
    shutil.copy(samples / "shape2d.txt", name)
    plot = align(name, name).plot(name, name)
    assert plot.html.count("<script") == 3
    Path("notebook.html").write_text(f"<meta charset=utf-8>{plot._repr_html_()}", encoding="utf-8")
    cell = show("notebook.html").frame_locator("iframe")
    assert cell.locator("#source").inner_text() == name and cell.locator("img").count() == 0
    assert any(mask.any() for mask in orange_and_blue(pixels(cell, "after")))


def test_the_clouds_own_colours_can_be_shown(samples, wall, show):
    (source, paint), (target, _) = wall(), wall()
    align(source, target, source_appearance=np.outer(paint, [0, 1, 0]), plot="wall.html")
    page = show("wall.html")
    shares = []
    for shown in (False, True):
        page.set_checked("#own", shown)
        red, green, blue = np.moveaxis(pixels(page, "after"), 2, 0)
        shares.append((green > np.maximum(red, blue) + 60).mean())
    assert shares[0] == 0 and shares[1] > 0.02
    align(samples / "source.xyz", samples / "target.xyz", plot="plain.html")
    assert not show("plain.html").is_visible("#own")


def test_a_join_shows_each_scan_in_its_colour_with_its_links(samples, show):
    hostile = "<img src=x onerror=alert(1)>.xyz"
    shutil.copy(samples / "tour/view_0.xyz", hostile)
    result = join(
        [hostile, *(samples / f"tour/view_{at}.xyz" for at in (1, 2, 3)), samples / "source.xyz"], plot="j.html"
    )
    page = show("j.html")
    assert page.locator("#verdict").inner_text() == "5 scans in 2 groups" and page.locator("img").count() == 0
    assert page.locator("#scans bdi").all_inner_texts() == [hostile, "view_1.xyz", "view_2.xyz", "view_3.xyz"]
    assert result.needed[0].reason in page.locator("#notes").inner_text()

    def coloured():
        return (np.ptp(pixels(page, "model"), axis=2) > 60).sum()

    def black():
        return (pixels(page, "model").max(axis=2) < 15).sum()

    everything = coloured()
    assert everything > 5000 and black() > 30
    page.set_viewport_size({"width": 1280, "height": 3000})
    page.locator("#scans tbody tr").first.hover()
    assert 0.1 * everything < coloured() < 0.8 * everything
    page.locator("#linked").uncheck()
    assert black() == 0
    page.locator("#group").select_option(index=1)
    assert page.locator("#scans bdi").all_inner_texts() == ["source.xyz"]
