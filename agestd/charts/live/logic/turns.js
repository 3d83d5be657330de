// Each move that is sent to Python has a number, its turn, which comes back with the answer.
// A turn is also the time of the move, in milliseconds.

/** How long, in milliseconds, before a server that has lost count is believed. */
const PATIENCE = 20000;

/** A turn later than both the last one sent and the last one answered, whatever the clock says. */
export function nextTurn(lastSent, lastAnswered, now) {
  return Math.max(now, lastSent + 1, lastAnswered + 1);
}

/** Whether a view from Python answers a move before the last, so that a newer one will follow. */
export function answersEarlierMove(view, lastSent, now) {
  return view.controls.length > 0 && view.turn < lastSent && now - lastSent < PATIENCE;
}
