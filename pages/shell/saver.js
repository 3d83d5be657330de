// Hands a file from Python to the browser's downloads. unpack.js is put in front of this.

/** How long, in milliseconds, the browser is given to start saving. */
const TIME_TO_SAVE = 60000;

/** Streamlit may call this many times for one file, so `once` identifies the download. */
export default function save({ data }) {
  const [{ name, once }, content] = unpack(data);
  if (window.agestdSaved === once) return;
  window.agestdSaved = once;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), TIME_TO_SAVE);
}
