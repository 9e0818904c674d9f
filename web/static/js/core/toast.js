// A passing word on what an action did, with a way to take it back.

import { send } from "./api.js";
import { $, button, el, fill } from "./dom.js";
import { refresh } from "./live.js";

const SHOWN_MS = 7000;
let timer;

/** `change` is the daemon's number for a change that can be undone. */
export function toast(text, change) {
  fill($("toast"), el("span", {}, text), change != null && button("Undo", () => undo(change)));
  clearTimeout(timer);
  timer = setTimeout(() => fill($("toast")), SHOWN_MS);
}

/** Do something to the station, show why if it fails, and catch up. */
export async function attempt(action) {
  try {
    await action();
  } catch (failure) {
    toast(failure.message);
  }
  await refresh();
}

export const undo = (change) =>
  attempt(async () => {
    await send("POST", "/api/undo", { change });
    toast("Undone.");
  });
