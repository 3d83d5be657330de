// Mounts a live view in Streamlit. live.py puts two names in front of this file: `Host`, from
// agestd/charts/live/, and `LOADER`, the name of Streamlit's own script that loads Vega.

/** How long, in milliseconds, a link waits for the answer to a move. */
const LONGEST_WAIT = 2000;

/** Find vega-embed: our own copy if Python sent one, or else Streamlit's. */
async function loadVega() {
  if (window.vegaEmbed) return window.vegaEmbed;
  const streamlitScript = document.querySelector("script[type=module][src]").src;
  const [load] = Object.values(await import(new URL(LOADER, streamlitScript)));
  const { embed } = await load();
  if (typeof embed !== "function") throw new Error("Streamlit's Vega has moved");
  return embed;
}

/** Streamlit loses a change of page that is asked for while a move is on its way, so links wait. */
function guardNavigation(host) {
  function isAnswered() {
    return host.shownText !== null || Date.now() - host.turn > LONGEST_WAIT;
  }

  function followWhenAnswered(link) {
    if (isAnswered()) link.click();
    else setTimeout(followWhenAnswered, 50, link);
  }

  function onClick(event) {
    const link = event.target.closest?.("a[href]:not([download])");
    if (!link || isAnswered() || !event.isTrusted) return;
    event.preventDefault();
    event.stopPropagation();
    followWhenAnswered(link);
  }

  function onBackOrForward() {
    if (host.gliding || host.playing) host.abandon();
  }

  const { signal } = host.listening;
  addEventListener("click", onClick, { signal, capture: true });
  addEventListener("popstate", onBackOrForward, { signal });
}

/** Start a host in the element, in place of one that another version of this script left there. */
function startHost(element) {
  function askForOwnVega() {
    element.agestd.tell({ choices: { needs_bundle: "1" } });
    return new Promise(() => {}); // never settles, since Python's answer replaces this host
  }

  element.agestd?.stop();
  element.agestd = new Host(element, loadVega().catch(askForOwnVega));
  guardNavigation(element.agestd);
}

/** Streamlit calls this whenever the view's data change, and calls its result to remove the view. */
export default function mount({ data, parentElement, setStateValue }) {
  if (!(parentElement.agestd instanceof Host)) startHost(parentElement);
  const host = parentElement.agestd;
  host.tell = (move) => setStateValue("moved", move);
  host.receive(new TextDecoder().decode(data));
  return () => host.stop();
}
