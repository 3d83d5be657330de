// Keeps the visitor's work in their own browser, and hands it back to a server that has lost it.
// keeping.py is the other side of the conversation, and unpack.js is put in front of this.
//
// The tab's sessionStorage holds its note: the choices, the typed work and a stamp. The data lie in
// IndexedDB under that stamp, so no other tab can find them. A cookie tells the server to wait.

const NAME = "agestd"; // of the note, the database and the channel between tabs
const HOUR = 3600e3;

/** Run one transaction on the data and their times of last use, and give its request's result. */
function inDatabase(mode, work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(NAME);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("data");
      opening.result.createObjectStore("used");
    };
    opening.onerror = () => reject(opening.error);
    opening.onblocked = opening.onerror;
    opening.onsuccess = () => {
      try {
        const change = opening.result.transaction(["data", "used"], mode);
        const request = work(change.objectStore("data"), change.objectStore("used"));
        change.oncomplete = () => resolve(request?.result);
        change.onabort = () => reject(change.error);
      } catch (error) {
        reject(error);
      }
      opening.result.close();
    };
  });
}

/** Erase every tab's data that were last used before this time. */
function eraseOlderThan(time) {
  return inDatabase("readwrite", (data, used) => {
    used.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      if (!cursor) return;
      if (cursor.value < time) {
        data.delete(cursor.key);
        cursor.delete();
      }
      cursor.continue();
    };
  });
}

function toBase64(bytes) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([bytes]));
  });
}

function readNote() {
  return JSON.parse(sessionStorage.getItem(NAME));
}

function writeNote(note) {
  sessionStorage.setItem(NAME, JSON.stringify(note));
}

/** One tab's side of the conversation. `say` sends the server a message. */
export class Keeper {
  constructor(say) {
    this.say = say;
    this.token = null; // of the visit that the server last spoke of
    this.offer = null; // work from earlier, until the server has heard of it
    this.ownStamp = null; // of the data that are this tab's to replace or erase
    this.timesForgotten = 0;
    this.hasWork = false;
    this.otherTabs = new BroadcastChannel(NAME);
    this.otherTabs.onmessage = () => this.hasWork && say({ forget: true });
  }

  /** Act on a message from the server, which may come with new data. */
  async hear(message, content) {
    this.hasWork = Boolean(message.work || message.failed);
    if (message.token !== this.token) {
      this.token = message.token;
      this.timesForgotten = 0;
      this.offer = await this.earlierWork(message.hours).catch(() => null);
    }
    // Nothing is written until this server has heard what there is.
    if (!message.heard && (this.offer || message.waits)) {
      this.say({ restore: this.offer ?? {} });
      return;
    }
    this.offer = null;
    if (message.noRoom) return;
    try {
      await this.keep(message, content);
    } catch (error) {
      this.giveUp(message, error);
    }
  }

  /** The note with its data, or null if there is none that is recent enough. */
  async earlierWork(hours) {
    const oldest = Date.now() - hours * HOUR;
    let note = readNote();
    if (note?.time < oldest) {
      sessionStorage.removeItem(NAME);
      note = null;
    }
    // Opening the database would create it, which a visitor with no data does not need.
    if (note?.stamp || (await indexedDB.databases?.())?.length !== 0) await eraseOlderThan(oldest);
    if (!note?.stamp) return note && { ...note, content: "" };
    // A duplicated tab starts with a copy of the note, which the original has not released.
    const owned = note.released === true || note.stamp === this.ownStamp;
    writeNote({ ...note, released: false });
    const bytes = await inDatabase("readonly", (data) => data.get(note.stamp));
    if (bytes && owned) this.ownStamp = note.stamp;
    return { ...note, owned, content: bytes ? await toBase64(bytes) : "" };
  }

  /** As a page closes, it leaves its data to the next page in the same tab. */
  setReleased(released) {
    if (!this.ownStamp) return;
    const note = readNote();
    if (note?.stamp === this.ownStamp) writeNote({ ...note, released });
  }

  async keep(message, content) {
    if (message.timesForgotten > this.timesForgotten) {
      this.otherTabs.postMessage("forget");
      await eraseOlderThan(Number.POSITIVE_INFINITY);
    }
    this.timesForgotten = message.timesForgotten;
    const stamp = message.work?.stamp ?? null;
    if (!(await this.keepData(stamp, content))) {
      this.say({ lacks: stamp });
    } else if (message.work) {
      writeNote({ ...message.work, token: message.token, time: Date.now() });
      // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS.
      document.cookie = "agestd_kept=1; path=/; samesite=strict";
    } else {
      sessionStorage.removeItem(NAME);
    }
  }

  /** Make these the tab's only data. Gives false if the server must send them again. */
  async keepData(stamp, content) {
    const earlier = this.ownStamp;
    if (!stamp && !earlier) return true;
    // They may have been erased by another tab, or as too old.
    const isThere = stamp && (await inDatabase("readonly", (data) => data.count(stamp))) > 0;
    if (stamp && !isThere && !content.length) return false;
    await inDatabase("readwrite", (data, used) => {
      if (earlier && earlier !== stamp) {
        data.delete(earlier);
        used.delete(earlier);
      }
      if (stamp && !isThere) data.put(content.slice(), stamp);
      if (stamp) used.put(Date.now(), stamp);
    });
    this.ownStamp = stamp;
    return true;
  }

  giveUp(message, error) {
    try {
      sessionStorage.removeItem(NAME); // older work must not come back as if it were the latest
    } catch {
      // Storage is blocked, so there is no older work.
    }
    const failed = error?.name === "QuotaExceededError" ? "full" : "blocked";
    if (message.work && !message.failed) this.say({ failed });
  }
}

/** Streamlit cannot tell Back to a bare address from a link to a page, so the history keeps none. */
function keepBareAddressesOutOfHistory(page) {
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    if (!location.search && !page.bareAddress) {
      history.replaceState(state, title, url);
      return;
    }
    if (!location.search) history.replaceState(history.state, title, page.bareAddress);
    push(state, title, url);
  };
}

/** Streamlit reconnects without running the page, so a restarted server would miss a click. */
function greetOnReconnecting(say) {
  const app = document.querySelector("[data-test-connection-state]");
  if (!app) return;
  const greet = () => app.dataset.testConnectionState === "CONNECTED" && say({ back: true });
  new MutationObserver(greet).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

/** Make what lasts as long as the page. Streamlit may load this script anew at any time. */
function start() {
  const page = { queue: Promise.resolve() };
  const listening = new Promise((resolve) => {
    page.onListening = resolve;
  });
  const say = (message) => void listening.then(() => page.setTriggerValue("said", message));
  page.keeper = new Keeper(say);
  addEventListener("pagehide", () => page.keeper.setReleased(true));
  addEventListener("pageshow", () => page.keeper.setReleased(false));
  keepBareAddressesOutOfHistory(page);
  greetOnReconnecting(say);
  return page;
}

/** Streamlit calls this for two components: one that listens for replies, and one that sends. */
export default function receive({ data, setTriggerValue }) {
  const [message, content] = unpack(data);
  window.agestdKeeping ??= start();
  const page = window.agestdKeeping;
  if (message.listens) {
    page.setTriggerValue = setTriggerValue;
    page.onListening();
    return;
  }
  page.bareAddress = message.bareAddress;
  page.queue = page.queue.then(() => page.keeper.hear(message, content));
}
