// Mounts a live view in Streamlit, which calls this again whenever the view's data change.

async function loadVega() {
  if (window.vegaEmbed) return window.vegaEmbed;
  const scripts = document.querySelector("script[type=module][src]").src;
  const [load] = Object.values(await import(new URL(LOADER, scripts)));
  const { embed } = await load();
  if (typeof embed !== "function") throw new Error("Streamlit's Vega has moved");
  return embed;
}

export default function ({ data, parentElement, setStateValue }) {
  if (parentElement.agestd?.constructor !== Host) {
    parentElement.agestd?.stop();
    const vega = loadVega().catch(() => {
      parentElement.agestd.tell({ choices: { needs_bundle: "1" } });
      return new Promise(() => {});
    });
    parentElement.agestd = new Host(parentElement, vega);
  }
  const host = parentElement.agestd;
  host.tell = (moved) => setStateValue("moved", moved);
  host.receive(data);
  return () => host.stop();
}
