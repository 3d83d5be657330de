// Clicks and drags on a picture. Each works the control that the mark's datum names.

const DRAG_AFTER = 5; // pixels, within which a press on something that can be picked is a click

function listen(host, panel) {
  const on = (type, handle) =>
    panel.view.addEventListener(type, (event, item) => handle(event, item?.datum ?? {}));
  const point = ({ control, band }) => {
    for (const slider of host.controls.filter((made) => made.control.tells && !host.held)) {
      slider.move(control === slider.control.name ? band : -1);
    }
  };
  on("pointerover", (_, datum) => point(datum));
  on("pointerout", (event) => event.pointerType === "mouse" && point({}));
  on("pointerdown", (event, datum) => press(host, panel, event, datum));
  // An upright drag must not scroll the page.
  const hold = (event) => host.pinned && event.preventDefault();
  panel.plot.addEventListener("touchmove", hold, { passive: false });
}

function press(host, panel, down, { grip, pick, control: picked }) {
  const sliders = host.controls.filter(({ control }) => grip && (control.grip || control.name) === grip);
  const { axis = "x", mirrored } = sliders[0]?.control ?? {};
  const value = (event) => (mirrored ? Math.abs : Number)(panel.under(event, axis));
  const drag = new AbortController();
  let dragged = false;
  host.pinned = axis === "y";

  const move = (event) => {
    const near = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < DRAG_AFTER;
    if (!sliders.length || (!dragged && near && (pick || sliders[1]))) return;
    // Two sliders with one grip are the ends of a range, which a drag brushes out.
    if (!dragged && sliders[1]) sliders[0].move(value(down));
    dragged = host.held = true;
    sliders.at(-1).move(value(event));
  };
  const end = (event) => {
    drag.abort();
    host.held = host.pinned = false;
    if (dragged) sliders.at(-1).release();
    else if (pick && event.type === "pointerup") {
      host.controls.find(({ control }) => control.name === picked)?.choose?.(pick);
    }
  };
  addEventListener("pointermove", move, { signal: drag.signal });
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, end, { signal: drag.signal });
}
