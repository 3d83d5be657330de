// Hands a file from Python to the browser's downloads, once however often it is drawn.

export default function ({ data }) {
  const [{ name, once }, content] = unpack(data);
  if (window.agestdSaved === once) return;
  window.agestdSaved = once;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
