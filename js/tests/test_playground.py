"""The playground in a real browser. Run it with `make test-browser`."""

import shutil
import threading
import zlib
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

import robustcode as rc
from js.build import write_playground
from robustcode.codec.tables import NEWEST_BUILTIN

MARKUP = "<img src=x onerror=\"document.title='run'\"><b>bold</b> &amp; </textarea><script>1</script>"
GREEK = "Καληνύχτα σε όλους, τα λέμε αύριο."


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The page lies in a subfolder, as it would on most sites."""
    root = tmp_path_factory.mktemp("site")
    write_playground(root / "play")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/play/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, or else the one from `playwright install chromium`."""
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    page = browser.new_page(permissions=["clipboard-read", "clipboard-write"])
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors


def visit(page, address):
    page.goto(address)
    expect(page.locator("#loading")).to_be_hidden()


def enter(page, text):
    page.fill("#text", text)
    expect(page.locator("#word")).to_have_text(rc.pack(text))


def test_the_first_load_is_small_and_further_codes_come_when_needed(page, address):
    responses, messages = [], []
    page.on("response", lambda response: responses.append(response))
    page.on("console", lambda message: messages.append(message.text))
    visit(page, address)
    expect(page.locator("#result")).to_be_visible()
    first = len(responses)
    size = sum(int(response.headers["content-length"]) for response in responses)
    print(f"first load: {size:,} bytes in {first} files")
    assert size < 2_000_000
    enter(page, GREEK)
    assert 0 < len(responses) - first <= 3
    assert all(response.ok and response.url.startswith(address) for response in responses)
    assert not messages


def test_symbols_language_and_sizes(page, address):
    visit(page, address)
    enter(page, GREEK)
    message = rc.Table.builtin(NEWEST_BUILTIN).encode(GREEK.encode())
    expect(page.locator("#languages li")).to_have_text(["Greek"])
    expect(page.locator("#utf8 .bytes")).to_have_text(f"{len(GREEK.encode())} bytes")
    expect(page.locator("#ours .bytes")).to_have_text(f"{len(message)} bytes")
    deflated = int(page.inner_text("#deflate .bytes").split()[0])
    assert deflated == pytest.approx(len(zlib.compress(GREEK.encode(), wbits=-15)), abs=4)
    assert page.text_content("#bits") == "".join(f"{byte:08b}" for byte in message)
    faces = page.locator("#symbols :not(.opening) > .face").all_text_contents()
    assert "".join(faces).replace("·", " ").removesuffix("end").strip() == GREEK

    page.locator("#symbols .symbol").last.click()
    bits = page.inner_text("#bits .picked")
    expect(page.locator("#detail")).to_contain_text(f"takes {len(bits)} bits in the code for Greek")


def test_a_copied_link_opens_the_message(page, address):
    visit(page, address)
    enter(page, "Two lines,\nوسطر آخر 🦉")
    page.click("#copy")
    expect(page.locator("#copy")).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    page.goto("about:blank")
    visit(page, link)
    expect(page.locator("#text")).to_have_value("Two lines,\nوسطر آخر 🦉")
    page.goto(f"{address}#A-f-Ej1I")
    expect(page.locator("#text")).to_have_value("Hyvää yötä!")
    enter(page, "Something else")
    assert page.url == address


@pytest.mark.parametrize("way", ["typed", "linked"])
def test_text_stays_text(page, address, way):
    visit(page, address + (f"#{rc.pack(MARKUP)}" if way == "linked" else ""))
    if way == "typed":
        enter(page, MARKUP)
    expect(page.locator("#text")).to_have_value(MARKUP)
    assert "<b>bold</b>" in "".join(page.locator(".symbol .face").all_text_contents())
    assert page.locator("main :is(img, b, script)").count() == 0


@pytest.mark.parametrize(
    ("word", "notice"), [("A-f-Ej1", "damaged"), (MARKUP, "damaged"), ("ZRuHP1M", "sender's own table")]
)
def test_a_bad_link_is_explained(page, address, word, notice):
    visit(page, f"{address}#{word}")
    expect(page.locator("#notice")).to_contain_text(notice)
    expect(page.locator("#result")).to_be_hidden()
    enter(page, "Hello")
    expect(page.locator("#notice")).to_be_hidden()


def test_a_lost_connection_is_explained_and_passes(page, address):
    visit(page, address)
    page.context.set_offline(True)
    page.fill("#text", GREEK)
    expect(page.locator("#notice")).to_contain_text("connection")
    page.context.set_offline(False)
    enter(page, GREEK + "!")


def test_a_slow_code_does_not_bring_back_an_old_text(page, address):
    visit(page, address)
    enter(page, "Hello")
    held = []
    page.route("**/*.bin", lambda route: held.append(route))
    with page.expect_request("**/*.bin"):
        page.fill("#text", GREEK)
    enter(page, "Hello")
    with page.expect_event("requestfinished"):
        page.unroute_all()
    page.wait_for_timeout(500)
    assert held
    assert page.inner_text("#word") == rc.pack("Hello")


def test_every_example_and_an_empty_text(page, address):
    visit(page, address)
    for button in page.locator("#examples button").all():
        button.click()
        expect(page.locator("#word")).to_have_text(rc.pack(page.input_value("#text")))
    page.fill("#text", "")
    expect(page.locator("#result")).to_be_hidden()


@pytest.mark.parametrize("width", [320, 1280])
def test_nothing_is_wider_than_the_window(page, address, width):
    page.set_viewport_size({"width": width, "height": 700})
    visit(page, address)
    for text in ("W" * 3000, "ÿ\x01" * 200, "\u202eصباح الخير 👨‍👩‍👧 " * 30, GREEK * 500):
        enter(page, text)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_right_to_left_symbols_run_from_the_right(page, address):
    visit(page, address)
    enter(page, "صباح الخير يا صديقي")
    first, second = (tile.bounding_box() for tile in page.locator("#symbols .symbol").all()[:2])
    assert second["x"] < first["x"]


def test_a_page_loads_the_reader_of_tables_only_to_open_one(page, address):
    table, fetched = rc.train({"el": GREEK}, id=3), []
    page.on("response", lambda response: fetched.append(response.url.rpartition("/")[2]))
    page.route("**/own.rht", lambda route: route.fulfill(body=table.to_bytes()))
    visit(page, address)
    assert not {"rht.js", "sections.js"} & set(fetched)
    script = """async (text) => {
        const { pack, Table } = await import("./robustcode/src/index.js");
        return pack(text, await Table.load("own.rht"));
    }"""
    assert page.evaluate(script, GREEK) == rc.pack(GREEK, table)
    assert {"rht.js", "sections.js"} <= set(fetched)
