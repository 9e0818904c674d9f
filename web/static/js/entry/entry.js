// The entry form: call, space, exchange, Enter. What a key does is decided here and now, never by the station.

import { $ } from "../core/dom.js";
import { live } from "../core/live.js";
import { hideToast } from "../core/toast.js";
import { isCall, isWholeCall } from "../rules/calls.js";
import { hint, lookUp, startHints } from "./hints.js";
import { enterSends, newContact, sendMessage, startKeyer } from "./keyer.js";
import { hold, latched, release } from "./latch.js";
import { post } from "./outbox.js";
import { askForBand, tuneByKey } from "./radio.js";
import { holdSerial, releaseSerial, shownSerial, spendSerial } from "./serials.js";
import { inHand } from "./typed.js";
import { spaceMovesOn } from "./typing.js";

const [call, exchange] = [$("call"), $("exchange")];

let warned = false; // of something missing, which one more Enter logs without

/** What goes out on the air for the contact in hand. */
function outgoing() {
  const { sending } = latched();
  return { call: inHand().heard.call, sent: sending.length ? sending : undefined, serial: shownSerial() };
}

function fitText() {
  for (const input of [call, exchange]) input.style.setProperty("--typed", input.value.length || 1);
}

function edited() {
  const emptied = !call.value && !exchange.value;
  warned = false;
  hideToast(); // on a small phone it lies over the preview
  fitText();
  hold({ emptied });
  if (emptied) releaseSerial();
  else holdSerial();
  lookUp();
}

export function clear() {
  call.value = exchange.value = "";
  warned = false;
  fitText();
  newContact();
  releaseSerial();
  release();
  lookUp();
  call.focus();
}

function logContact(hand) {
  const contact = { ...outgoing(), call: hand.call, exchange: hand.exchange };
  if (enterSends()) sendMessage("thanks");
  spendSerial(contact.serial);
  post(contact);
  clear();
}

/** The call stays in the form, with what was missed of it selected, so that typing fills it in. */
function refuseCall(text) {
  const missed = /\?+/.exec(call.value);
  call.focus();
  if (missed) call.setSelectionRange(missed.index, missed.index + missed[0].length);
  else if (!/\d/.test(call.value)) call.select();
  hint(text, "warn");
}

function askForCall({ heard }) {
  if (enterSends() && /^[A-Z0-9/?]+$/.test(heard.call))
    sendMessage("his_call", heard.call.includes("?") ? heard.call : `${heard.call}?`);
  if (heard.call.includes("?")) return refuseCall("Complete the call first.");
  if (!isCall(heard.call)) return refuseCall(`${heard.call} is not a call sign, a frequency or a mode.`);
  warned = !enterSends() || document.activeElement !== call;
  refuseCall(`Is that the whole call?${warned ? " Enter again logs it." : ""}`);
}

function enter(event) {
  event.preventDefault();
  const hand = inHand();
  const { heard } = hand;
  const inCall = document.activeElement === call;
  const noSerial = live.party.uses_serial && heard.serial == null;
  if (!heard.call) {
    if (hand.typed) hint("Type the call.", "warn");
    else if (enterSends()) sendMessage("cq");
    call.focus();
  } else if (hand.tuning) {
    const outcome = tuneByKey(hand.tuning);
    clear();
    hint(outcome);
  } else if (!isCall(heard.call) || (!isWholeCall(heard.call) && !warned)) {
    askForCall(hand);
  } else if (
    inCall &&
    !warned &&
    (enterSends() || noSerial || !heard.locations.length || !(hand.typed || hand.earlier))
  ) {
    if (enterSends()) sendMessage("exchange");
    exchange.focus();
  } else if ((noSerial || !heard.locations.length) && !warned) {
    warned = true;
    hint(`No ${heard.locations.length ? "serial" : "exchange"} yet. Enter again logs it without one.`, "warn");
    exchange.focus();
  } else if (askForBand()) {
    hint("Choose the band and mode, then Enter.", "warn");
  } else {
    logContact(hand);
  }
}

export function startEntry() {
  spaceMovesOn(call, exchange);
  for (const input of [call, exchange]) input.addEventListener("input", edited);
  $("entry").addEventListener("submit", enter);
  // A tap on a button must not take the focus, or the soft keyboard would close.
  document
    .querySelector(".desk")
    .addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
  startHints(edited);
  startKeyer(outgoing);
}
