// The last contacts, under the entry form.

import { get } from "../core/api.js";
import { $, draw, el } from "../core/dom.js";
import { editContact } from "./editor.js";
import { onStatus, whenNew } from "../core/live.js";
import { onStored, waiting } from "../entry/outbox.js";
import { contactRow, waitingData, waitingRow } from "./rows.js";

const MOST = 8;
const ROW_PX = 48; // as in views.css

let logged = [];

function show() {
  const unsent = waitingData(waiting());
  const stored = logged.filter(({ id }) => !unsent.some(({ contact }) => contact.id === id));
  const room = Math.max(1, Math.floor($("recent").clientHeight / ROW_PX));
  draw($("recent"), [unsent, stored, room], () => {
    const rows = [...unsent.map(waitingRow), ...stored.map((contact) => contactRow(contact, editContact))];
    return rows.length
      ? rows.slice(0, room)
      : el("li", { class: "empty" }, "Type the call, a space, the exchange, then Enter.");
  });
}

export function startRecent() {
  onStatus(show);
  onStored((contact) => (logged = [contact, ...logged.filter(({ id }) => id !== contact.id)]));
  new ResizeObserver(show).observe($("recent"));
  whenNew(
    ({ log }) => [log.name, log.revision, log.setup],
    async () => {
      logged = (await get(`/api/qsos?last=${MOST}`)).qsos.reverse();
      show();
    },
  );
}
