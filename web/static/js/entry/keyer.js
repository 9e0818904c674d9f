// CW messages. Each goes out on a key press or not at all: nothing here is queued or tried again.

import { send } from "../core/api.js";
import { $, button, el, setText } from "../core/dom.js";
import { hint } from "./hints.js";
import { hold } from "./latch.js";
import { live, onStatus, silentMs } from "../core/live.js";
import { pref, setPref } from "../core/prefs.js";
import { openSheet } from "../core/sheet.js";
import { attempt } from "../core/toast.js";

const MESSAGE_KEYS = { F1: "cq", F2: "exchange", F3: "thanks" };
const SPEED_KEYS = { PageUp: 2, PageDown: -2 };
const [SLOWEST, FASTEST] = [5, 60];
const ANSWER_MS = 3000;

let outgoing;
let mayBeSending = false;
let wantedWpm = null; // ahead of the status while presses are on their way
const speedShown = el("output", { class: "figure" });

const configured = () => Boolean(live.status?.log) && live.status.keyer.state !== "off";
export const inCw = () => configured() && ["CW", "", null].includes(live.status.radio.mode);

export const enterSends = () => inCw() && pref("enterSends");

export async function sendMessage(message) {
  if (!live.inTouch) return queueMicrotask(() => hint("Not sent: out of touch with the station."));
  const contact = outgoing();
  if (message === "exchange") hold();
  mayBeSending = true;
  const uptime_s = live.status.clock.uptime_s + silentMs() / 1000;
  try {
    const { text } = await send("POST", "/api/keyer", { ...contact, message, uptime_s }, ANSWER_MS);
    if (!$("hints").classList.contains("active") || message === "exchange") hint(`Sent: ${text}`);
  } catch (failure) {
    hint(`Not sent: ${failure.message}`);
  }
}

/** Stop the keyer. Returns whether this page had keyed anything since the last stop. */
export function stopSending() {
  if (!configured()) return false;
  send("DELETE", "/api/keyer").catch((failure) => hint(`Not stopped: ${failure.message}`));
  const was = mayBeSending;
  mayBeSending = false;
  return was;
}

async function changeSpeed(by) {
  const wpm = Math.min(FASTEST, Math.max(SLOWEST, (wantedWpm ?? live.status.keyer.wpm) + by));
  wantedWpm = wpm;
  await attempt(() => send("PUT", "/api/keyer", { wpm }));
  if (wantedWpm === wpm) wantedWpm = null;
}

function openOptions() {
  const onchange = (event) => setPref("enterSends", event.target.checked);
  openSheet(
    "Keyer",
    el(
      "div",
      { class: "row" },
      button("Slower", () => changeSpeed(-2)),
      speedShown,
      button("Faster", () => changeSpeed(2)),
    ),
    el(
      "label",
      { class: "check" },
      el("input", { type: "checkbox", checked: pref("enterSends"), onchange }),
      "Enter sends the message",
    ),
    el(
      "p",
      { class: "note" },
      "Enter then sends CQ from an empty form, the exchange from the call, and thanks as it logs.",
    ),
  );
}

function keyPressed(event) {
  if (!inCw() || event.ctrlKey || event.metaKey || event.altKey) return;
  const inEntry = $("entry").contains(event.target);
  if (event.key === "Enter" && event.repeat && inEntry) event.preventDefault(); // A held key must not go on sending.
  if (event.key in MESSAGE_KEYS) {
    event.preventDefault();
    if (!event.repeat) sendMessage(MESSAGE_KEYS[event.key]);
  } else if (event.key in SPEED_KEYS && inEntry) {
    event.preventDefault();
    changeSpeed(SPEED_KEYS[event.key]);
  }
}

/** `contactInHand()` gives the call, county and serial to fill in. */
export function startKeyer(contactInHand) {
  outgoing = contactInHand;
  for (const key of $("keyer").querySelectorAll("[data-message]")) {
    key.addEventListener("click", () => sendMessage(key.dataset.message));
  }
  $("stop").addEventListener("click", stopSending);
  $("speed").addEventListener("click", openOptions);
  document.addEventListener("keydown", keyPressed);
  onStatus(({ keyer }) => {
    $("keyer").hidden = !inCw();
    setText($("wpm"), String(keyer.wpm));
    setText(speedShown, `${keyer.wpm} wpm`);
  });
}
