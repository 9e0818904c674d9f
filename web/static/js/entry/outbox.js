// Contacts wait here, in the browser's storage, until the daemon has stored them.
// Each has a key of its own, so two tabs cannot overwrite each other; if both send one, its id logs it once.

import { newId, send } from "../core/api.js";
import { changed, live, nowMs, onStatus, refresh } from "../core/live.js";
import { kept } from "../core/storage.js";

const PROMPT_MS = 2000; // A contact sent sooner than this takes the daemon's own time and the rig's frequency.
const ANSWER_MS = 8000;
const REFUSALS = [400, 404, 413]; // Only a correction can help.
const STOPPAGES = [0, 401, 507]; // The next contact would fare no better.

const keyOf = (id) => `outbox.${id}`;
const listeners = [];
let sending = false;

/** Call `listener(contact)` with each contact of the open log that the daemon has just stored. */
export const onStored = (listener) => listeners.push(listener);

/** Oldest first: `{contact, then, typedAt, trouble, refused, edits}`. `then` is the time and radio when it was typed. */
export const waiting = () =>
  kept
    .keys("outbox.")
    .map(kept.read)
    .filter((item) => item?.contact)
    .sort((a, b) => a.typedAt - b.typedAt);

export const hasWaited = (item) => Boolean(item.trouble) || Math.abs(Date.now() - item.typedAt) > PROMPT_MS;

export const survivesClosing = (item) => kept.isSaved(keyOf(item.contact.id));

export function post(contact) {
  const { log, radio } = live.status;
  const then = {
    time: new Date(nowMs()).toISOString(),
    freq_khz: radio.freq_khz ?? undefined,
    mode: radio.mode || undefined,
  };
  const trouble = live.inTouch ? undefined : { status: 0 };
  keep({ contact: { ...contact, id: newId(), log: log.name }, then, typedAt: Date.now(), trouble });
}

/** Correct a contact and put it back in the queue. */
export function amend(item, changes) {
  const log = item.trouble?.status === 404 ? live.status.log.name : item.contact.log;
  keep({
    ...item,
    contact: { ...item.contact, ...changes, log },
    edits: { ...item.edits, ...changes },
    refused: false,
  });
}

/** Returns false if the contact has reached the log meanwhile. */
export function discard(item) {
  const wasWaiting = Boolean(kept.read(keyOf(item.contact.id)));
  kept.remove(keyOf(item.contact.id));
  changed();
  return wasWaiting;
}

function keep(item) {
  kept.write(keyOf(item.contact.id), item);
  changed();
}

/** Returns why the daemon did not take the contact, if it did not. */
async function deliver(item) {
  const body = { ...(hasWaited(item) && item.then), ...item.contact, phone_time: new Date().toISOString() };
  try {
    const stored = await send("POST", "/api/qsos", body, ANSWER_MS);
    if (stored.change != null && body.log === live.status.log.name) for (const listener of listeners) listener(stored);
    // With no change, an earlier try had arrived, and so the corrections made since then are still due.
    if (item.edits && stored.change == null) await send("PATCH", `/api/qsos/${body.id}`, item.edits, ANSWER_MS);
    return null;
  } catch ({ status, message }) {
    return { status, message };
  }
}

/** Try each contact once. Returns whether all were settled. */
async function deliverAll(keys) {
  let settled = true;
  for (const key of keys) {
    const item = kept.read(key);
    if (!item) continue;
    const trouble = await deliver(item);
    if (JSON.stringify(kept.read(key)) !== JSON.stringify(item)) continue; // corrected, or settled by another tab
    const refused = REFUSALS.includes(trouble?.status);
    if (trouble) kept.write(key, { ...item, trouble, refused });
    else kept.remove(key);
    if (STOPPAGES.includes(trouble?.status)) return false;
    settled &&= !trouble || refused;
  }
  return settled;
}

async function flush() {
  const keys = waiting()
    .filter((item) => !item.refused)
    .map((item) => keyOf(item.contact.id));
  if (sending || !live.inTouch || !keys.length) return;
  sending = true;
  try {
    const settled = await deliverAll(keys);
    await refresh();
    if (settled) setTimeout(flush); // Another may have been typed meanwhile.
  } finally {
    sending = false;
  }
}

export function startOutbox() {
  onStatus(flush);
  addEventListener("storage", changed);
  addEventListener("beforeunload", (event) => waiting().every(survivesClosing) || event.preventDefault());
}
