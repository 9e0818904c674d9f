// The county of the contact being typed. It is fixed at the first keystroke, so that the code shown, the code keyed
// and the code logged are the same even if the vehicle crosses a line meanwhile.

import { joinCodes } from "../core/format.js";
import { changed, live, nowMs } from "../core/live.js";

const IDLE_MS = 60_000;
const EMPTIED_MS = 3000; // long enough to rub a call out and begin it again

let held = null;
let timer;

/** `{sending, places, waiting}`: what to show, key and log, and the codes that follow this contact, if others. */
export function latched() {
  const { sending, places, log } = live.status;
  if (held && (held.log !== log.name || !held.sending.length || joinCodes(held.sending) === joinCodes(sending))) {
    held = { ...held, sending, places, log: log.name };
  }
  if (!held || held.sending === sending) return { sending, places, waiting: [] };
  return { sending: held.sending, places: held.places, waiting: sending };
}

/** When the first key of the contact in hand was pressed. */
export const begun = () => (held ? new Date(held.sinceMs).toISOString() : undefined);

/** The operator is at work on a contact. */
export function hold({ emptied = false } = {}) {
  const { sending, places, log } = live.status;
  held ??= { sending, places, log: log.name, sinceMs: nowMs() };
  clearTimeout(timer);
  timer = setTimeout(release, emptied ? EMPTIED_MS : IDLE_MS);
}

export function release() {
  clearTimeout(timer);
  held = null;
  changed();
}

/** The operator chose a county, which applies to the contact in hand too. */
export function relatch() {
  if (!held) return;
  held = null;
  hold();
  changed();
}
