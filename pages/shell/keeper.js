// Keeps the visitor's work in their own browser, and hands it back to a server that has lost it.
// The tab's own storage holds the choices and a stamp. The data lie in IndexedDB under that stamp,
// so no other tab can find them. A cookie tells the server to wait for us.

const SAVED = "agestd";

function stored(mode, work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(SAVED);
    opening.onupgradeneeded = () =>
      ["data", "used"].forEach((name) => opening.result.createObjectStore(name));
    opening.onerror = opening.onblocked = () => reject(opening.error);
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

const sweep = (before) =>
  stored("readwrite", (data, used) => {
    used.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      if (cursor?.value < before) (data.delete(cursor.key), cursor.delete());
      cursor?.continue();
    };
  });

const base64 = (bytes) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([bytes]));
  });

// Streamlit cannot tell Back to a bare address from a link to a page, so the history keeps none.
function mendHistory(keeper) {
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    if (!location.search && !keeper.usual) return history.replaceState(state, title, url);
    if (!location.search) history.replaceState(history.state, title, keeper.usual);
    push(state, title, url);
  };
}

// Streamlit reconnects without running the page, so a restarted server would miss the first click.
function greetOnReconnecting(keeper) {
  const app = document.querySelector("[data-test-connection-state]");
  const greet = () => app.dataset.testConnectionState === "CONNECTED" && keeper.say({ back: true });
  if (app) new MutationObserver(greet).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

async function restore(keeper, now) {
  const oldest = Date.now() - now.hours * 3600e3;
  let saved = JSON.parse(sessionStorage.getItem(SAVED));
  if (saved?.time < oldest) saved = sessionStorage.removeItem(SAVED);
  if (saved?.stamp || (await indexedDB.databases?.())?.length !== 0) await sweep(oldest);
  const bytes = saved?.stamp && (await stored("readonly", (data) => data.get(saved.stamp)));
  if (bytes) keeper.has = saved.stamp;
  return saved && { ...saved, content: bytes ? await base64(bytes) : "" };
}

async function keep(keeper, now, content) {
  if (now.forgotten > keeper.forgotten) {
    keeper.others.postMessage("forget");
    await sweep(Infinity);
  }
  keeper.forgotten = now.forgotten;
  const { stamp } = now.kept ?? {};
  if (stamp && stamp !== keeper.has && !content.length) return keeper.say({ lacks: stamp });
  if (stamp || keeper.has) {
    const earlier = keeper.has;
    await stored("readwrite", (data, used) => {
      if (earlier && earlier !== stamp) (data.delete(earlier), used.delete(earlier));
      if (stamp && stamp !== earlier) data.put(content.slice(), stamp);
      if (stamp) used.put(Date.now(), stamp);
    });
    keeper.has = stamp;
  }
  if (!now.kept) return sessionStorage.removeItem(SAVED);
  sessionStorage.setItem(SAVED, JSON.stringify({ ...now.kept, token: now.token, time: Date.now() }));
  document.cookie = "agestd_kept=1; path=/; samesite=strict";
}

async function hear(keeper, now, content) {
  if (now.token !== keeper.token) {
    Object.assign(keeper, { token: now.token, forgotten: 0 });
    keeper.offer = await restore(keeper, now).catch(() => null);
  }
  // Nothing is written until this server has heard what there is.
  if (!now.heard && (keeper.offer || now.waits)) return keeper.say({ restore: keeper.offer || {} });
  keeper.offer = null;
  if (now.holds) return;
  try {
    await keep(keeper, now, content);
  } catch (error) {
    try {
      sessionStorage.removeItem(SAVED); // older work must not come back as if it were the latest
    } catch {}
    const failed = error?.name === "QuotaExceededError" ? "full" : "blocked";
    if (now.kept && !now.failed) keeper.say({ failed });
  }
}

export default function ({ data, setTriggerValue }) {
  const [now, content] = unpack(data);
  if (!window.agestdKeeper) {
    const made = (window.agestdKeeper = { queue: Promise.resolve(), others: new BroadcastChannel(SAVED) });
    made.others.onmessage = () => made.keeps && made.say({ forget: true });
    const listened = new Promise((resolve) => (made.connect = resolve));
    made.say = (message) => void listened.then(() => made.trigger("said", message));
    mendHistory(made);
    greetOnReconnecting(made);
  }
  const keeper = window.agestdKeeper;
  if (now.listens) return void keeper.connect((keeper.trigger = setTriggerValue));
  Object.assign(keeper, { usual: now.usual, keeps: Boolean(now.kept || now.failed) });
  keeper.queue = keeper.queue.then(() => hear(keeper, now, content));
}
