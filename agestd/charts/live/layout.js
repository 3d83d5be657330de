// Arranges a host's controls, words and pictures on the page.

import { CONTROLS } from "./controls.js";
import { make, reserve, write } from "./dom.js";
import { fillingHeight, scaledHeight, sizesFor } from "./logic/sizes.js";

/** Draw the controls. They are kept while only their values change, so that the focus stays. */
export function placeControls(host) {
  const { controls, above } = host.view;
  const withoutValues = controls.map(
    ({ value: _value, values: _values, on: _on, ...rest }) => rest,
  );
  const shape = JSON.stringify([withoutValues, above, host.stopPositions()]);
  if (shape === host.controlsShape) {
    for (const [index, { control }] of host.controls.entries()) {
      Object.assign(control, controls[index]);
    }
    return;
  }
  const focused = host.root.contains(document.activeElement) ? document.activeElement : null;
  host.controlsShape = shape;
  host.controls = controls.map((control) => ({
    control,
    ...CONTROLS[control.type](control, host),
  }));
  arrangeControls(host);
  if (focused) focusNamesake(host.root, focused);
}

/** Put each control in its group, above the pictures or beside them. */
function arrangeControls(host) {
  const { top, aside, reading, view } = host;
  const open = aside.querySelector("details")?.open ?? false;
  const groups = {};
  top.replaceChildren();
  aside.replaceChildren();
  for (const { control, node } of host.controls) {
    const { group, type } = control;
    if (group) {
      if (!groups[group]) {
        groups[group] = groupElement(control, open);
        aside.append(groups[group]);
      }
      groups[group].append(node);
    } else if (type === "Chips" || view.above) {
      top.append(node);
    } else {
      aside.append(node);
    }
    if (type === "Scrub" && !view.below) aside.append(reading);
  }
  if (!aside.contains(reading) && host.frames.some((frame) => frame.reading)) aside.append(reading);
}

function groupElement({ group, folded }, open) {
  if (folded) return make("details", { open }, make("summary", {}, group));
  return make("fieldset", {}, make("legend", {}, group));
}

/** Give the focus to the element that has replaced the one which had it. */
function focusNamesake(root, replaced) {
  const nameOf = (node) => node.ariaLabel ?? node.textContent;
  const candidates = [...root.querySelectorAll(replaced.tagName)];
  candidates.find((node) => nameOf(node) === nameOf(replaced))?.focus();
}

/** Draw a button for each scene of the story, if there is one. */
export function placeSteps(host) {
  const steps = host.view.story.map((scene, index) =>
    make("button", { onclick: () => host.showScene(index) }, `${index + 1}. ${scene.label}`),
  );
  if (steps.length) steps.push(make("span", {}, "Use the ← → keys"));
  host.steps.replaceChildren(...steps);
}

/** List the meanings of the technical terms that the view uses. */
export function placeTerms(host) {
  const lines = Object.entries(host.view.terms ?? {}).map(([term, meaning]) =>
    make("p", {}, make("b", {}, `${term}. `), meaning),
  );
  if (lines.length) lines.unshift(make("summary", {}, "What the terms mean"));
  host.terms.replaceChildren(...lines);
}

/** Size everything for the window and the scene, and draw the pictures at that size. */
export function layOut(host) {
  const { view, root } = host;
  host.width = root.clientWidth;
  const { narrow, em, zoom } = sizesFor(view, host.width, innerWidth);
  host.em = em;
  host.zoom = zoom;
  const classes = { narrow, presenting: view.presenting, linked: view.linked, below: view.below };
  for (const [name, on] of Object.entries(classes)) root.classList.toggle(name, Boolean(on));
  root.style.fontSize = `${zoom > 1 ? 14 * zoom : 15}px`;

  const scene = view.story[host.scene];
  for (const [index, panel] of host.panels.entries()) {
    panel.node.hidden = Boolean(scene) && !scene.pictures.includes(index);
  }
  // The words come first, since the pictures get the height that they leave.
  write(host.credit, view.credit);
  host.writeWords();
  host.syncControls();
  reserveFindings(host, narrow);
  reserveCaptions(host);
  root.style.setProperty("--height", `${Math.round(pictureHeight(host, narrow))}px`);
  host.paint({ refit: true });
}

/** Keep room for the longest finding. On a phone the detail is under the pictures, and needs none. */
function reserveFindings(host, narrow) {
  let headlines;
  let details;
  if (host.panelWithVerdict()) {
    // A verdict is worded during a drag, so allow for wider numbers and for any paradox.
    const headline = host.headline.textContent;
    headlines = [headline, `${headline.replace(/[\d.]+\d/g, "00.00")} 00`];
    details = [host.detail.textContent, ...host.param("paradoxes")];
  } else {
    const findings = [...host.frames, ...host.view.story]
      .map(({ finding }) => finding)
      .filter(Boolean);
    headlines = findings.map(([headline]) => headline);
    details = findings.map(([, detail]) => detail);
  }
  reserve(host.headline, headlines);
  reserve(host.detail, narrow ? [] : details);
}

function reserveCaptions(host) {
  for (const [index, panel] of host.panels.entries()) {
    for (const part of ["title", "subtitle"]) {
      const texts = host.frames.map((frame) => frame.pictures[index][part]);
      write(panel[part], host.shown.pictures[index][part]);
      reserve(panel[part], texts);
    }
  }
}

/** A page's main pictures fill the rest of the first screen. Others keep their usual height. */
function pictureHeight(host, narrow) {
  const { view } = host;
  const usual = Math.max(...view.kinds.map((kind) => kind.height));
  const visible = host.panels.filter((panel) => !panel.node.hidden);
  if (!view.main || narrow || !visible.length) return scaledHeight(usual, host.em, host.zoom);
  let above = Math.max(...visible.map((panel) => panel.caption.getBoundingClientRect().bottom));
  for (let node = host.root; node; node = node.parentElement) above += node.scrollTop;
  const controlsBelow = view.below ? host.aside.offsetHeight : 0;
  const below = host.credit.offsetHeight + controlsBelow + host.steps.offsetHeight;
  const margin = 28;
  return fillingHeight(usual, innerHeight - above - below - margin, view.presenting);
}
