// Mounts a live view in Streamlit, which calls this again whenever the view's data change.

async function loadVega() {
  if (window.vegaEmbed) return window.vegaEmbed;
  const scripts = document.querySelector("script[type=module][src]").src;
  const [load] = Object.values(await import(new URL(LOADER, scripts)));
  const { embed } = await load();
  if (typeof embed !== "function") throw new Error("Streamlit's Vega has moved");
  return embed;
}

// Streamlit loses a change of page that is asked for while a move is on its way, so a link waits.
function guardNavigation(host) {
  const { signal } = host.ending;
  const answered = () => host.text !== null || Date.now() - host.turn > 2000;
  const follow = (link) => (answered() ? link.click() : setTimeout(follow, 50, link));
  const hold = (event) => {
    const link = event.target.closest?.("a[href]:not([download])");
    if (!link || answered() || !event.isTrusted) return;
    event.preventDefault();
    event.stopPropagation();
    follow(link);
  };
  addEventListener("click", hold, { signal, capture: true });
  addEventListener("popstate", () => (host.finish || host.playing) && host.abandon(), { signal });
}

export default function ({ data, parentElement, setStateValue }) {
  if (parentElement.agestd?.constructor !== Host) {
    parentElement.agestd?.stop();
    const vega = loadVega().catch(() => {
      parentElement.agestd.tell({ choices: { needs_bundle: "1" } });
      return new Promise(() => {});
    });
    parentElement.agestd = new Host(parentElement, vega);
    guardNavigation(parentElement.agestd);
  }
  const host = parentElement.agestd;
  host.tell = (moved) => setStateValue("moved", moved);
  host.receive(new TextDecoder().decode(data));
  return () => host.stop();
}
