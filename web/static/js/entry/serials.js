// Serial numbers reserved ahead, so that two phones never send the same one, even out of touch.

import { send } from "../core/api.js";
import { changed, live, onStatus } from "../core/live.js";
import { tabOnly } from "../core/storage.js";
import { isShown } from "../core/views.js";

const WATCHING = 2; // in hand on a phone that has logged nothing, such as the driver's
const LOGGING = 10;

let pools = {}; // by log name
let target = WATCHING;
let asking = false;

const pool = (log = live.status.log.name) => (pools[log] ??= []);

/** The serial to send next; undefined when none is left, or the party has none. */
export const nextSerial = () => (live.party.uses_serial ? pool()[0] : undefined);

export function spendSerial(serial) {
  pools[live.status.log.name] = pool().filter((each) => each !== serial);
  target = LOGGING;
}

async function topUp() {
  const count = target - pool().length;
  if (asking || !live.inTouch || !live.party.uses_serial || !isShown("drive") || count <= 0) return;
  asking = true;
  try {
    const { log, serials } = await send("POST", "/api/serials", { count });
    pool(log).push(...serials);
    changed();
  } catch {
    // The next status asks again.
  } finally {
    asking = false;
  }
}

export function startSerials() {
  // The pool is in storage only between leaving and coming back, so a duplicated tab gets no copy of it.
  const takeBack = () => {
    pools = tabOnly.read("serials") ?? pools;
    tabOnly.remove("serials");
  };
  takeBack();
  addEventListener("pageshow", takeBack);
  addEventListener("pagehide", () => {
    tabOnly.write("serials", pools);
    pools = {};
  });
  onStatus(topUp);
}
