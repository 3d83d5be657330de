"""The browser's side of keeping work, with real storage. A new Keeper stands for a new page."""

import pytest

pytestmark = pytest.mark.slow

# Each test is the body of a function that has these helpers.
SCENE = """async ({ Keeper }) => {
    sessionStorage.clear();
    await new Promise((done) => (indexedDB.deleteDatabase("agestd").onsuccess = done));
    const said = [];
    const page = () => new Keeper((message) => said.push(message));
    const tell = (keeper, message, bytes = []) => keeper.hear(
        { token: "t", hours: 12, heard: true, timesForgotten: 0, ...message },
        new Uint8Array(bytes));
    const keep = (keeper, stamp, bytes) => tell(keeper, { work: { stamp } }, bytes);
    const offer = async (keeper) => {
        await tell(keeper, { token: "new", heard: false, waits: true });
        return said.at(-1).restore;
    };
    const stamps = () => new Promise((done) => {
        indexedDB.open("agestd").onsuccess = ({ target: { result: database } }) => {
            const all = database.transaction("data").objectStore("data").getAllKeys();
            all.onsuccess = () => done(all.result);
            database.close();
        };
    });
    const first = page();
    await keep(first, "a", [1, 2, 3]);
    %s
}"""


@pytest.fixture
def after_keeping(javascript):
    return lambda body: javascript("pages/shell/keeper.js").run(SCENE % body)


def test_a_reloaded_page_owns_its_data_and_replaces_them(after_keeping):
    offer, stamps = after_keeping("""
        first.setReleased(true);
        const reloaded = page(), offered = await offer(reloaded);
        await tell(reloaded, { token: "new", work: { stamp: "b" } }, [4]);
        return [offered, await stamps()];""")
    assert (offer["owned"], offer["content"], stamps) == (True, "AQID", ["b"])  # 1, 2, 3 in base64


def test_a_duplicate_gets_the_data_and_leaves_the_originals(after_keeping):
    offer, stamps = after_keeping("""
        const copy = page(), offered = await offer(copy);
        await tell(copy, { token: "new", work: { stamp: "b" } }, [4]);
        return [offered, await stamps()];""")
    assert (offer["owned"], offer["content"], stamps) == (False, "AQID", ["a", "b"])


def test_a_page_still_owns_its_data_when_the_server_restarts(after_keeping):
    assert after_keeping("return (await offer(first)).owned") is True


@pytest.mark.parametrize(("hours", "is_kept"), [(11, True), (13, False)])
def test_work_expires_after_twelve_hours(after_keeping, hours, is_kept):
    offer, stamps = after_keeping(f"""
        const now = Date.now;
        Date.now = () => now() + {hours} * 3600e3;
        try {{ return [await offer(page()), await stamps()] }} finally {{ Date.now = now }}""")
    assert (bool(offer), bool(stamps)) == (is_kept, is_kept)


def test_data_that_another_tab_erased_are_asked_for_again(after_keeping):
    assert after_keeping("""
        await tell(page(), { token: "other", timesForgotten: 1 });
        first.hasWork = false;
        await keep(first, "a");
        const asked = said.filter((message) => message.lacks);
        await keep(first, "a", [1]);
        return [asked, await stamps()];""") == [[{"lacks": "a"}], ["a"]]


def test_work_that_the_server_had_no_room_for_is_not_overwritten(after_keeping):
    assert after_keeping("""
        await tell(first, { noRoom: true, work: null });
        return [JSON.parse(sessionStorage.agestd).stamp, await stamps()];""") == ["a", ["a"]]


def test_a_message_is_split_from_its_bytes_at_the_first_line_break(javascript):
    parts = javascript("pages/shell/unpack.js").run(
        """({ unpack }, bytes) => {
            const [message, content] = unpack(new Uint8Array(bytes));
            return [message, [...content]];
        }""",
        [*'{"name": "é"}\n'.encode(), 10, 255],
    )
    assert parts == [{"name": "é"}, [10, 255]]
