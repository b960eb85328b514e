"""The HTML plot in headless Chromium, judged by its text and its pixels."""

import io
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh
from conftest import PROGRAM, run
from PIL import Image
from playwright.sync_api import sync_playwright

from pcl_concave import align, join, read


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def show(browser):
    page = browser.new_context(offline=True).new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def opened(name):
        page.goto(Path(name).resolve().as_uri())
        return page

    yield opened
    page.close()
    assert not faults


def pixels(page, panel):
    return np.asarray(Image.open(io.BytesIO(page.locator(f"#{panel} canvas").screenshot())).convert("RGB"), int)


def orange_and_blue(image):
    red, _, blue = np.moveaxis(image, 2, 0)
    return red > blue + 100, blue > red + 80


def far_share(image):
    red, green, blue = np.moveaxis(image, 2, 0)
    return ((red > green + 80) & (blue > green + 20)).sum() / (np.ptp(image, axis=2) > 40).sum()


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


def test_residuals_show_a_dent(samples, show):
    scan = align(samples / "part_scan.xyz", samples / "part.obj").apply(read(samples / "part_scan.xyz"))
    dented = scan + np.outer((scan[:, 0] < -0.7) & (scan[:, 1] < -0.2) & (scan[:, 2] > 0.3), [0, 0, 0.08])
    shares = []
    for points in (scan, dented):
        align(points, samples / "part.obj", plot="part.html")
        page = show("part.html")
        page.check("#residual")
        shares.append(far_share(pixels(page, "after")))
    assert shares[0] < 0.002 and shares[1] > 0.02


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
    assert page.locator("#rows bdi").all_inner_texts() == [hostile, "view_1.xyz", "view_2.xyz", "view_3.xyz"]
    assert result.needed[0].reason in page.locator("#notes").inner_text()

    def coloured():
        return (np.ptp(pixels(page, "model"), axis=2) > 60).sum()

    def black():
        return (pixels(page, "model").max(axis=2) < 15).sum()

    everything = coloured()
    assert everything > 5000 and black() > 30
    page.locator("#rows tr").first.hover()
    assert 0.1 * everything < coloured() < 0.8 * everything
    page.locator("#linked").uncheck()
    assert black() == 0
    page.locator("#group").select_option(index=1)
    assert page.locator("#rows bdi").all_inner_texts() == ["source.xyz"]
