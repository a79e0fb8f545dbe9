"""A phone's camera as a scanner. Chromium plays a file in its place."""

import io

import barcode
from barcode.writer import ImageWriter
from PIL import Image
from playwright.sync_api import expect

from skoufas_web.services.holdings import stocktake
from skoufas_web.services.holdings.shelf_order import Stretch
from tests import make
from tests.circulation.desk import chromium, lent

SIZE, PHONE = (640, 480), {"width": 360, "height": 740}


def picture(*codes):
    frame = Image.new("L", SIZE, 235)
    for at, code in enumerate(codes):
        bars = barcode.get("ean13" if len(code) == 13 else "code128", code, writer=ImageWriter(mode="L"))
        frame.paste(bars.render({"write_text": False, "module_width": 0.3, "module_height": 10}), (60, 40 + 200 * at))
    return frame


def photo(*codes):
    picture(*codes).rotate(90, expand=True).save(saved := io.BytesIO(), "JPEG")
    return {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": saved.getvalue()}


def test_a_live_camera_lends_a_book_once_and_prefers_its_label_to_its_isbn(staff, browser, _address, tmp_path):
    anna, copy, film = make.patron(), make.copy("Alpha"), tmp_path / "camera.y4m"
    frame = picture("9781861972712", copy.barcode).tobytes() + b"\x80" * (SIZE[0] * SIZE[1] // 2)
    film.write_bytes(b"YUV4MPEG2 W%d H%d F5:1 Ip A1:1 C420jpeg\nFRAME\n" % SIZE + frame)
    fakes = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", "--disable-gpu"]
    args = [*fakes, f"--use-file-for-fake-video-capture={film}"]
    with browser.browser_type.launch(executable_path=chromium(), args=args) as phone:
        context, asked = phone.new_context(viewport=PHONE, locale="en-GB"), []
        context.add_cookies([{"name": "skoufas", "value": staff.get_cookie("skoufas").value, "url": _address}])
        context.on("request", lambda request: asked.append(request.url))
        page = context.new_page()
        page.goto(f"{_address}/desk?card={anna.card.barcode}")
        assert not [url for url in asked if "zxing" in url]
        page.get_by_role("button", name="Camera").click()
        expect(page.locator(".answer").first).to_have_attribute("data-outcome", "lent")
        page.evaluate(  # the book stays in view for some more frames
            """() => new Promise((done) => { const post = Worker.prototype.postMessage; let left = 4;
                Worker.prototype.postMessage = function (...all) { post.apply(this, all); if (!left--) done() } })"""
        )
        expect(page.locator(".answer")).to_have_count(2)
        expect(page.locator(".answer .headline").first).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert all(url.startswith(_address) for url in asked)
    assert lent() == [("Alpha", "Reader")]


def test_on_plain_http_a_photo_is_a_scan(staff, open_page):
    copy, other = make.copies_of(make.record(call_number="800", copies=2))
    page = open_page(staff, viewport=PHONE)
    page.add_init_script("delete Navigator.prototype.mediaDevices")  # as on any address but loopback
    page.goto(f"/stocktake/{stocktake.start(Stretch.typed(None, '800', '')).id}")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Camera").click()
    chooser.value.set_files(photo(copy.barcode))
    expect(page.locator("#counted")).to_have_text("1")
    for file, says in [
        (photo(), "No barcode was found"),
        (photo(copy.barcode, other.barcode), "Several barcodes"),
        (photo() | {"buffer": b"not a picture"}, "could not be read"),
    ]:
        page.locator("#camera [type=file]").set_input_files(file)
        expect(page.locator("#camera")).to_contain_text(says)
    expect(page.locator("#counted")).to_have_text("1")
