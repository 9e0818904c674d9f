// What logging the typed contact would do: dupe, new multiplier, bonus station; and calls or codes to tap.

import { get, query } from "../core/api.js";
import { $, button, draw, el } from "../core/dom.js";
import { joinCodes, plural } from "../core/format.js";
import { latched } from "./latch.js";
import { live, whenNew } from "../core/live.js";
import { waiting } from "./outbox.js";

const PAUSE_MS = 60;
const NOTE_MS = 5000;
const MOST_OFFERS = 4;

let found = null; // the daemon's last answer, with the call that it was asked about
let note = "";
let turn = 0;
let lookUpTimer, noteTimer, edited;

const typedCall = () => $("call").value.trim().toUpperCase();

export const earlierLocation = (call) =>
  found?.asked === call && found.earlier ? [found.earlier].flat().join("/") : "";

/** Show a line under the form for a few seconds. */
export function hint(text) {
  note = text;
  clearTimeout(noteTimer);
  if (text) noteTimer = setTimeout(() => hint(""), NOTE_MS);
  show();
}

/** `[style, text]` for each thing worth knowing, most urgent first. */
function badges() {
  if (note) return [...(typedCall() && found?.dupe ? [["bad", "Dupe"]] : []), ["plain", note]];
  if (!typedCall()) return [];
  if (!live.inTouch) {
    const again = waiting().some(({ contact }) => contact.call === typedCall());
    return [again ? ["warn", "Already waiting on this phone"] : ["plain", "Out of touch: no dupe check"]];
  }
  if (!found) return [];
  if (found.dupe)
    return [
      ["bad", "Dupe"],
      ["plain", "already worked from here"],
    ];
  const unknown = Object.keys(found.unknown);
  const complete = found.received.length > 0;
  const problem = complete && !found.points && !unknown.length && found.problems[0];
  return [
    unknown.length > 0 && ["warn", `Unknown: ${unknown.join(" ")}`],
    problem && ["warn", problem],
    found.bonus_station && ["good", "Bonus station"],
    found.new_multipliers.length > 0 && ["good", `New mult ${found.new_multipliers.join(" ")}`],
    found.points > 0 && complete && ["plain", plural(found.points, "point")],
    earlierLocation(typedCall()) && ["plain", `gave ${earlierLocation(typedCall())} before`],
  ].filter(Boolean);
}

function offers() {
  if (!found || !typedCall()) return [];
  const codes = Object.entries(found.unknown)
    .filter(([, right]) => right)
    .map(([wrong, right]) => ({ wrong, right }));
  const calls = $("exchange").value ? [] : found.matches.filter((match) => match.call !== typedCall());
  return [...codes, ...calls].slice(0, MOST_OFFERS);
}

function take({ wrong, right, call }) {
  if (call) $("call").value = call;
  else
    $("exchange").value = $("exchange")
      .value.toUpperCase()
      .split(/([^A-Z0-9]+)/)
      .map((word) => (word === wrong ? right : word))
      .join("");
  $("exchange").focus();
  edited();
}

const offerButton = (offer) =>
  button(
    offer.call ? [el("b", {}, offer.call), " ", el("small", {}, offer.exchange)] : ["Use ", el("b", {}, offer.right)],
    () => take(offer),
  );

function show() {
  const [said, offered] = [badges(), offers()];
  draw($("verdict"), said, () => said.map(([style, text]) => [el("span", { class: `badge ${style}` }, text), " "]));
  draw($("offers"), offered, () => offered.map(offerButton));
  $("hints").classList.toggle("active", said.length + offered.length > 0);
  $("entry").classList.toggle("dupe", Boolean(typedCall() && found?.dupe));
  $("exchange").placeholder = earlierLocation(typedCall());
}

async function ask() {
  const mine = ++turn;
  const asked = typedCall();
  const values = { call: asked, exchange: $("exchange").value.trim(), sent: joinCodes(latched().sending) };
  const answer = asked.length > 1 && live.inTouch ? await get(`/api/lookup${query(values)}`).catch(() => null) : null;
  if (mine !== turn) return;
  found = answer && { ...answer, asked };
  show();
}

export function lookUp() {
  turn += 1;
  note = "";
  if (!typedCall()) found = null;
  show();
  clearTimeout(lookUpTimer);
  lookUpTimer = setTimeout(ask, PAUSE_MS);
}

/** `onEdit` is called when a tapped offer has changed a field. */
export function startHints(onEdit) {
  edited = onEdit;
  whenNew(({ log, radio }) => [log.name, log.revision, radio.band, radio.mode, latched().sending], ask);
}
