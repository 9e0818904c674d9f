// Contacts wait here, in the browser's storage, until the daemon has stored them.
// Each has a key of its own, so two tabs cannot overwrite each other; if both send one, its id logs it once.

import { newId, send } from "./api.js";
import { changed, live, nowMs, onStatus, refresh } from "./live.js";
import { kept } from "./storage.js";

const PROMPT_MS = 2000; // A contact sent sooner than this takes the daemon's own time and the rig's frequency.
const ANSWER_MS = 8000;
const REFUSALS = [400, 404, 413];

const keyOf = (id) => `outbox.${id}`;
let sending = false;

/** Oldest first: `{contact, then, typedAt, trouble, refused}`. `then` is the time and radio when it was typed. */
export const waiting = () =>
  kept.keys("outbox.").map(kept.read).filter((item) => item?.contact).sort((a, b) => a.typedAt - b.typedAt);

export const hasWaited = (item) => Boolean(item.trouble) || Math.abs(Date.now() - item.typedAt) > PROMPT_MS;

export const survivesClosing = (item) => kept.isSaved(keyOf(item.contact.id));

export function post(contact) {
  const { log, radio } = live.status;
  const then = { time: new Date(nowMs()).toISOString(), freq_khz: radio.freq_khz ?? undefined, mode: radio.mode || undefined };
  keep({ contact: { ...contact, id: newId(), log: log.name }, then, typedAt: Date.now() });
}

/** Put a refused contact back in the queue, corrected. */
export function amend(item, changes) {
  const log = item.trouble?.status === 404 ? live.status.log.name : item.contact.log;
  keep({ ...item, contact: { ...item.contact, ...changes, log }, refused: false });
}

export function discard(item) {
  kept.remove(keyOf(item.contact.id));
  changed();
}

function keep(item) {
  kept.write(keyOf(item.contact.id), item);
  changed();
}

/** Whether the next contact is worth trying too. */
async function deliver(item) {
  const key = keyOf(item.contact.id);
  const body = { ...(hasWaited(item) && item.then), ...item.contact, phone_time: new Date().toISOString() };
  try {
    await send("POST", "/api/qsos", body, ANSWER_MS);
  } catch ({ status, message }) {
    const refused = REFUSALS.includes(status);
    if (kept.read(key)) kept.write(key, { ...item, trouble: { status, message }, refused });
    return refused;
  }
  kept.remove(key);
  return true;
}

async function flush() {
  const next = () => waiting().find((item) => !item.refused);
  if (sending || !live.inTouch || !next()) return;
  sending = true;
  try {
    let going = true;
    while (going && next()) going = await deliver(next());
    await refresh();
    if (going) setTimeout(flush); // One may have been typed meanwhile.
  } finally {
    sending = false;
  }
}

export function startOutbox() {
  onStatus(flush);
  addEventListener("storage", changed);
  addEventListener("beforeunload", (event) => waiting().every(survivesClosing) || event.preventDefault());
}
