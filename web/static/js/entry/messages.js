// The CW messages: their keys, their texts, and the form that edits them.

import { get, send } from "../core/api.js";
import { el, errorLine, field, onSubmit } from "../core/dom.js";
import { whenNew } from "../core/live.js";
import { closeSheet, openSheet } from "../core/sheet.js";
import { toast } from "../core/toast.js";

/** `[name, label]`, on F1 and up. */
export const MESSAGES = [
  ["cq", "CQ"],
  ["exchange", "Exch"],
  ["thanks", "TU"],
  ["my_call", "Mine"],
  ["his_call", "His"],
  ["worked_before", "B4"],
  ["next_county", "Next"],
  ["again", "AGN?"],
  ["number", "NR?"],
];
const FIELDS = "{mycall} {call} {county} {serial} {exchange} {next}";

let texts = {};

/** About how long a message takes, and no less. A letter is some twelve dots, and a field some eight letters. */
export const durationMs = (message, wpm) =>
  ((texts[message] ?? "{} {}").replace(/\{.*?\}/g, "XXXXXXXX").length * 12 * 1200) / wpm;

export async function editMessages() {
  texts = await get("/api/messages");
  const inputs = MESSAGES.map(([name, label], index) =>
    field(`F${index + 1} ${label}`, { name, value: texts[name], maxlength: 100, autocapitalize: "characters" }),
  );
  const note = el(
    "p",
    { class: "note" },
    `These are filled in: ${FIELDS}. An empty message goes back to the usual one.`,
  );
  const form = el("form", { class: "stack" }, note, inputs, errorLine(), el("button", { class: "primary" }, "Save"));
  onSubmit(form, async () => {
    texts = await send("PUT", "/api/messages", Object.fromEntries(new FormData(form)));
    closeSheet();
    toast("Messages saved.");
  });
  openSheet("CW messages", form);
}

export function startMessages() {
  whenNew(
    ({ keyer }) => (keyer.state === "off" ? null : true),
    async () => {
      texts = await get("/api/messages");
    },
  );
}
