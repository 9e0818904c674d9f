// What the call and the exchange of an edit form mean, and what to ask before the form is saved.

import { parseTime } from "../core/format.js";
import { live, nowMs } from "../core/live.js";
import { isCall, isWholeCall } from "../rules/calls.js";
import { CHATTER, exchangeText } from "../rules/exchange.js";
import { miskeyed } from "../rules/miskeyed.js";

const SLACK_MS = 300_000; // of the operator's watch

/** The words that were typed after the stored exchange. */
function added({ value, defaultValue: stored }) {
  return stored && value.toUpperCase().startsWith(`${stored.toUpperCase()} `) ? value.slice(stored.length).trim() : "";
}

/** A serial, name or location that is typed after the stored exchange replaces that part. A slash adds a county. */
export function corrected({ call, exchange }) {
  const words = added(exchange);
  if (!words || words.startsWith("/")) return exchange.value.trim();
  const [was, more, implied] = [exchange.defaultValue, words, ""].map((text) => live.party.read(text, call.value));
  const located =
    String(more.locations) !== String(implied.locations) || words.toUpperCase().includes(more.locations[0]);
  const renumbered = live.party.uses_serial ? more.serial != null : more.report;
  const before = [!renumbered && (was.serial ?? was.report), !more.name && was.name];
  return [...before, words, !located && was.locations.join("/")].filter(Boolean).join(" ");
}

const isChanged = ({ call, exchange }) =>
  [call, exchange].some(({ value, defaultValue }) => value.trim() !== defaultValue);
const heardIn = (fields) => live.party.read(corrected(fields), fields.call.value);

/** How they will be read, once either is changed. */
export function reading(fields) {
  if (!isChanged(fields)) return "";
  const heard = heardIn(fields);
  const dropped = heard.passedOver.filter((word) => !CHATTER.has(word));
  return [
    `Read as ${heard.call} ${exchangeText(heard)}`,
    heard.locations.length > 1 && `, ${heard.locations.length} lines`,
    dropped.length > 0 && `. Not logged: ${dropped.join(" ")}`,
  ];
}

function question(fields, heard) {
  const word = added(fields.exchange).toUpperCase();
  if (heard.call && !isWholeCall(heard.call) && heard.call !== fields.call.defaultValue)
    return `Is ${heard.call} one call? Enter again saves it, and Esc leaves the contact as it was.`;
  if (
    live.party.uses_name &&
    /^[A-Z]+$/.test(word) &&
    ![heard.name, ...heard.locations].includes(word) &&
    live.party.reader.names.has(word)
  )
    return `Is ${word} a place? Enter again saves that. For a name, type the location after it.`;
  return miskeyed(live.party, fields.call.value.trim().toUpperCase(), corrected(fields), heard);
}

/** Just after 0000 UTC, the date that is offered is the wrong one for a line from before. */
function toCome({ date, clock }) {
  const changed = [date, clock].some(({ value, defaultValue }) => value !== defaultValue);
  const ahead = changed && Date.parse(parseTime(date.value, clock.value)) > nowMs() + SLACK_MS;
  return ahead && `${date.value} ${clock.value} UTC is still to come. Check the date. Enter again saves it.`;
}

const asked = new WeakMap();

/** Throws what stands in the way of saving. A question is asked once. */
export function vet(fields) {
  const heard = isChanged(fields) && heardIn(fields);
  if (heard && !isCall(heard.call) && (heard.call || fields.call.defaultValue))
    throw new Error(`${heard.call || "That"} is not a call sign. Use letters, digits and /.`);
  const doubt = [heard && question(fields, heard), toCome(fields)].filter(Boolean).join(" ");
  if (!doubt || asked.get(fields) === doubt) return;
  asked.set(fields, doubt);
  throw new Error(doubt);
}
