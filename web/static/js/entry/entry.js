// The entry form: call, space, exchange, Enter.

import { $ } from "../core/dom.js";
import { earlierLocation, hint, lookUp, startHints } from "./hints.js";
import { enterSends, sendMessage, startKeyer, stopSending } from "./keyer.js";
import { hold, latched, release } from "./latch.js";
import { live, onStatus } from "../core/live.js";
import { post } from "./outbox.js";
import { nextSerial, spendSerial } from "./serials.js";
import { spaceMovesOn } from "./typing.js";
import { isShown } from "../core/views.js";

const NUMBER = /^(\d+|[1-5][1-9N][1-9N]|[\dTN]*\d[\dTN]*)$/; // a report or serial, perhaps with cut numbers
const [call, exchange, serial] = [$("call"), $("exchange"), $("serial")];

let warnedOfNoExchange = false;

const typed = (input) => input.value.trim().toUpperCase();

/** What goes out on the air for the contact in hand. */
function outgoing() {
  const { sending } = latched();
  const number = live.party.uses_serial ? Number(serial.value) : 0;
  return { call: typed(call), sent: sending.length ? sending : undefined, serial: number || undefined };
}

/** The exchange as typed, or with the location that this station gave earlier where none was typed. */
function fullExchange() {
  const words = typed(exchange).split(/\s+/).filter(Boolean);
  return words.every((word) => NUMBER.test(word))
    ? [...words, earlierLocation(typed(call))].join(" ").trim()
    : typed(exchange);
}

function fitText() {
  for (const input of [call, exchange]) input.style.setProperty("--typed", input.value.length || 1);
}

function edited() {
  warnedOfNoExchange = false;
  fitText();
  hold({ emptied: !call.value && !exchange.value });
  lookUp();
}

function clear() {
  call.value = exchange.value = serial.value = "";
  warnedOfNoExchange = false;
  fitText();
  release();
  lookUp();
  call.focus();
}

function logContact() {
  const contact = { ...outgoing(), exchange: fullExchange() };
  if (enterSends()) sendMessage("thanks");
  spendSerial(contact.serial);
  post(contact);
  clear();
}

function enter(event) {
  event.preventDefault();
  const inCall = document.activeElement === call;
  if (!typed(call)) {
    if (enterSends() && !typed(exchange)) sendMessage("cq");
    call.focus();
  } else if (inCall && (enterSends() || !fullExchange())) {
    if (enterSends()) sendMessage("exchange");
    exchange.focus();
  } else if (!fullExchange() && !warnedOfNoExchange) {
    warnedOfNoExchange = true;
    hint("No exchange yet. Enter again logs it without one.");
    exchange.focus();
  } else {
    logContact();
  }
}

/** With a keyboard, typing anywhere on the drive view goes to the call. Escape stops the keyer, or else clears. */
function keyPressed(event) {
  if (!isShown("drive") || $("sheet").open || event.ctrlKey || event.metaKey || event.altKey) return;
  const elsewhere = event.target.closest("input, select, textarea");
  if (event.key === "Escape") {
    if (!stopSending() && (!elsewhere || $("entry").contains(elsewhere))) clear();
  } else if (!elsewhere && /^\S$/.test(event.key)) {
    call.focus();
  } else if (event.key === "Backspace" && event.target === exchange && !exchange.value && !event.repeat) {
    event.preventDefault();
    call.focus();
  }
}

/** A reserved serial is fixed. When a long silence has used them all, the operator types the one that was sent. */
function showSerial() {
  const next = nextSerial();
  $("serial-field").hidden = !live.party.uses_serial;
  const typedOwn = !serial.readOnly && serial.value;
  if (typedOwn) return;
  serial.value = next ?? "";
  serial.readOnly = next !== undefined;
  serial.tabIndex = serial.readOnly ? -1 : 0;
}

export function startEntry() {
  spaceMovesOn(call, exchange);
  for (const input of [call, exchange]) input.addEventListener("input", edited);
  $("entry").addEventListener("submit", enter);
  document.addEventListener("keydown", keyPressed);
  // A tap on a button must not take the focus, or the soft keyboard would close.
  document
    .querySelector(".desk")
    .addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
  onStatus(showSerial);
  startHints(edited);
  startKeyer(outgoing);
}
