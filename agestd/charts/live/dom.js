// Helpers for the page's elements. Text only ever enters the page as text nodes.

/** A new element with these properties and children. */
export function make(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    const isAttributeOnly = name.includes("-") || name === "list";
    if (isAttributeOnly) node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children);
  return node;
}

/** Set an element's text, unless it is the same, which a screen reader would announce again. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Keep room for the longest of the texts, so that the picture below does not jump. */
export function reserve(node, texts) {
  node.style.minHeight = "";
  if (new Set(texts).size < 2) return;
  const current = node.textContent;
  node.textContent = texts.reduce((longest, text) =>
    text.length > longest.length ? text : longest,
  );
  node.style.minHeight = `${node.offsetHeight}px`;
  node.textContent = current;
}
