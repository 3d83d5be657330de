// Clicks and drags on a picture. Each works the control that the mark's datum names.

/** A press that moves fewer pixels than this, on something that can be picked, is a click. */
const DRAG_AFTER = 5;

/** Make a panel's marks answer the pointer. */
export function listenForGestures(host, panel) {
  const { view } = panel;
  view.addEventListener("pointerover", (_, item) => highlightBand(host, item?.datum ?? {}));
  view.addEventListener("pointerout", (event) => {
    if (event.pointerType === "mouse") highlightBand(host, {});
  });
  view.addEventListener("pointerdown", (event, item) => {
    followPress(host, panel, event, item?.datum ?? {});
  });
  function preventScrolling(event) {
    if (host.draggingUpright) event.preventDefault();
  }
  panel.plot.addEventListener("touchmove", preventScrolling, { passive: false });
}

/** Move the sliders that only point at an age band to the band under the pointer, or to none. */
function highlightBand(host, datum) {
  if (host.held) return;
  for (const { control, move } of host.controls) {
    if (control.tells) move(datum.control === control.name ? datum.band : -1);
  }
}

/** Follow a press until it ends, as a drag of the mark's sliders or as a click that picks it. */
function followPress(host, panel, down, datum) {
  const sliders = host.controls.filter(
    ({ control }) => datum.grip && (control.grip || control.name) === datum.grip,
  );
  // Two sliders with one grip are the ends of a range, which a drag brushes out.
  const isRange = sliders.length > 1;
  const { axis = "x", mirrored } = sliders[0]?.control ?? {};
  const listening = new AbortController();
  let dragged = false;

  function valueAt(event) {
    const value = Number(panel.valueUnder(event, axis));
    return mirrored ? Math.abs(value) : value;
  }

  function onMove(event) {
    if (!sliders.length) return;
    if (!dragged) {
      const distance = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
      if (distance < DRAG_AFTER && (datum.pick || isRange)) return;
      if (isRange) sliders[0].move(valueAt(down));
    }
    dragged = true;
    host.held = true;
    sliders.at(-1).move(valueAt(event));
  }

  function onEnd(event) {
    listening.abort();
    host.held = false;
    host.draggingUpright = false;
    if (dragged) {
      sliders.at(-1).release();
    } else if (datum.pick && event.type === "pointerup") {
      const picker = host.controls.find(({ control }) => control.name === datum.control);
      picker?.choose?.(datum.pick);
    }
  }

  host.draggingUpright = axis === "y";
  const { signal } = listening;
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", onEnd, { signal });
  addEventListener("pointercancel", onEnd, { signal });
}
