// Under the form: exactly what will be logged, what it would earn, and calls or codes to take. It asks the station nothing.

import { $, button, draw, el } from "../core/dom.js";
import { joinCodes, plural } from "../core/format.js";
import { live, onStatus } from "../core/live.js";
import { baseCall, isCall } from "../rules/calls.js";
import { CHATTER, exchangeText } from "../rules/exchange.js";
import { offersFor } from "./offers.js";
import { inHand } from "./typed.js";

const NOTE_MS = 5000;

let note = null;
let offered = [];
let taken = -1; // while the Down key steps through the offers, they stay as they were
let noteTimer, edited;

/** Show a line under the form for a few seconds; or, with `style`, until the next key. */
export function hint(text, style) {
  note = text ? [style ?? "plain", text] : null;
  clearTimeout(noteTimer);
  if (text && !style) noteTimer = setTimeout(() => hint(""), NOTE_MS);
  show();
}

function preview({ heard, tuning }) {
  if (tuning) return [["call", `Enter sets ${tuning.text}`]];
  const { call, serial, report, name, locations } = heard;
  const place = (code, index) => [
    ["code", `${index ? "/ " : ""}${code}`],
    ["name", live.party.reader.received(code, call)?.name ?? ""],
  ];
  const number = serial == null ? report : `no. ${serial}`;
  return [["call", call], ["code", number], ["code", name], ...locations.flatMap(place)].filter(([, text]) => text);
}

/** `[style, text, more]` for each thing worth knowing, most urgent first. */
function badges({ call, heard, verdict, earlier, repeats, tuning }) {
  if (tuning || !heard.call) return [note];
  const dropped = heard.passedOver.filter((word) => !CHATTER.has(word) && word !== "5NN");
  const doubts = [
    verdict.dupe && ["bad", "Dupe"],
    heard.doubtful && ["warn", `Doubtful: is it ${heard.call} ${joinCodes(heard.locations)}?`],
  ];
  if (note) return [note, ...doubts]; // a question comes first, since a small screen cuts off the last
  return [
    ...doubts,
    verdict.again && ["good", "Work again", ": they have the wrong county"],
    heard.unknown.length > 0 && ["warn", "Unknown", `: ${heard.unknown.join(" ")}`],
    dropped.length > 0 && ["warn", `Not logged: ${dropped.join(" ")}`],
    isCall(call) && baseCall(call) !== baseCall(heard.call) && ["plain", `replaces ${call}`],
    heard.locations.length > 0 && !verdict.points && verdict.problem && ["warn", verdict.problem],
    heard.locations.length > 1 && ["plain", `${heard.locations.length} lines`],
    verdict.bonus && ["good", "Bonus station"],
    verdict.multipliers.length > 0 && ["good", `New mult ${verdict.multipliers.map(({ name }) => name).join(" ")}`],
    verdict.points > 0 && !verdict.again && ["plain", plural(verdict.points, "point")],
    repeats && ["plain", `gave ${joinCodes(earlier.codes)} before`],
  ];
}

function take(offer) {
  if (offer.call) $("call").value = offer.call;
  else {
    const { heard, call } = inHand();
    if (call !== heard.call) $("call").value = heard.call;
    $("exchange").value = exchangeText({ ...heard, name: heard.name || offer.name, locations: offer.locations });
  }
}

/** Take the first offer, or the next if one was just taken. */
export function takeNextOffer() {
  if (!offered.length) return;
  const [offers, next] = [offered, (taken + 1) % offered.length];
  take(offers[next]);
  edited();
  [offered, taken] = [offers, next];
  show();
}

function offerButton(offer, index) {
  const tapped = () => {
    take(offer);
    $("exchange").focus();
    edited();
  };
  const label = [
    el("span", {}, !offer.call && "Use ", el("b", {}, offer.call ?? offer.code)),
    " ",
    el("small", {}, offer.note),
  ];
  return button(label, tapped, { tabindex: -1, "aria-pressed": index === taken && "true" });
}

function show() {
  if (!live.status?.log) return;
  const hand = inHand();
  const blank = !hand.call && !hand.typed;
  const [line, said] = [blank ? [] : preview(hand), badges(hand).filter(Boolean)];
  if (taken < 0) offered = blank || hand.tuning ? [] : offersFor(hand.call, hand.typed, hand.heard);
  draw($("verdict"), [line, said], () => [
    line.length > 0 &&
      el(
        "span",
        { id: "preview", class: "preview" },
        line.map(([part, text]) => [el(part === "name" ? "span" : "b", {}, text), " "]),
      ),
    said.map(([style, text, more]) => [
      el("span", { class: `badge ${style}` }, text, more && el("span", { class: "again" }, more)),
      " ",
    ]),
  ]);
  draw($("offers"), [offered, taken], () => offered.map(offerButton));
  $("hints").classList.toggle("active", line.length + said.length > 0);
  $("hints").classList.toggle("offering", offered.length > 0);
  $("entry").classList.toggle("dupe", hand.verdict.dupe);
  const given = hand.repeats ? joinCodes(hand.earlier.codes) : "";
  if ($("exchange").placeholder !== given) $("exchange").placeholder = given;
}

/** The form has changed. */
export function lookUp() {
  note = null;
  taken = -1;
  show();
}

/** `onEdit` is called when a taken offer has changed a field. */
export function startHints(onEdit) {
  edited = onEdit;
  onStatus(show);
}
