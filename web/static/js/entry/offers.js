// Suggestions: calls that fit what is typed, a station's likely location, and codes for one that is not known.

import { get } from "../core/api.js";
import { live, whenNew } from "../core/live.js";
import { baseCall } from "../rules/calls.js";
import { rejoined } from "../rules/miskeyed.js";
import { contactsWith, earlierLocation, stationsWorked } from "./worked.js";

const MOST = 4;
const LOAD_MS = 120_000;

export const lists = { calls: "", locations: {}, counts: null };

/** Calls that hold the typed part, in which ? stands for what was missed. Those worked today come first. */
function callsLike(typed) {
  const part = baseCall(typed).replace(/^\?+|\?+$/g, "");
  if (part.length < 2 || /[^A-Z0-9/?]/.test(part)) return [];
  const found = new Set();
  for (const calls of [stationsWorked().join(" "), lists.calls]) {
    const pattern = new RegExp(part.split(/\?+/).slice(0, 4).join("[^ ]{1,3}"), "g");
    for (let match = pattern.exec(calls); match && found.size < MOST; match = pattern.exec(calls)) {
      const end = calls.indexOf(" ", match.index);
      const call = calls.slice(calls.lastIndexOf(" ", match.index) + 1, end < 0 ? undefined : end);
      if (call !== baseCall(typed)) found.add(call);
    }
  }
  return [...found].map((call) => ({ call, note: contactsWith(call).at(-1)?.received.join("/") ?? "" }));
}

/** Whether one slip of the fingers makes the one from the other. */
function isSlip(typed, code) {
  if (typed.length === code.length) {
    const wrong = [...typed].filter((letter, at) => letter !== code[at]).length;
    return wrong === 1 || (wrong === 2 && String([...typed].sort()) === String([...code].sort()));
  }
  const [short, long] = [typed, code].sort((a, b) => a.length - b.length);
  return (
    long.length - short.length === 1 && [...long].some((_, at) => long.slice(0, at) + long.slice(at + 1) === short)
  );
}

function codesLike(wrong, call) {
  const { reader } = live.party;
  const namesakes = live.party.counties.filter(({ name }) => name.toUpperCase().replace(/\W/g, "") === wrong);
  const sure = [
    ...namesakes.map(({ code }) => code),
    ...(reader.names.get(wrong) ?? []),
    ...reader.inStateOf(wrong),
    reader.usualFor(call),
  ].filter(Boolean);
  const named =
    wrong.length > 2 ? [...reader.names].filter(([name]) => name.startsWith(wrong) || `${name}S` === wrong) : [];
  const shared = (code) => [...code].findIndex((letter, at) => letter !== wrong[at]);
  const slips = [...reader.known.keys()].filter((code) => isSlip(wrong, code)).sort((a, b) => shared(b) - shared(a));
  const codes = sure.length ? sure : [...named.flatMap(([, pair]) => pair), ...slips];
  return [...new Set(codes)].filter((code) => code && reader.received(code, call));
}

/** A county of another party that is on too counts as its state. A code of our own may be one of those as well. */
function meanwhile(typed) {
  const codes = typed
    .split(/[^A-Z]+/)
    .filter(Boolean)
    .slice(-1);
  const counties = live.party.meanwhile.flatMap((party) => party.counties).filter(([code]) => codes.includes(code));
  return counties.flatMap(([, name, state]) =>
    live.party.reader.inStateOf(state).map((code) => ({ locations: [code], code, note: `${name}, ${state}` })),
  );
}

/** Each is `{call, note}`, or `{locations, note}` for what the exchange should have. None is ever logged untaken. */
export function offersFor(typedCall, typedExchange, heard) {
  const { reader } = live.party;
  const nameOf = (code) => reader.received(code, heard.call)?.name;
  const beside = heard.doubtful && reader.isCounty(heard.locations.at(-1)) ? heard.passedOver : [];
  const [county, slip] = [beside.findLast(reader.isCounty), beside.findLast(reader.isSlip)];
  const lines = county ? [county] : slip ? codesLike(slip, heard.call).filter(reader.isCounty) : [];
  const mended = heard.unknown.flatMap((wrong) =>
    codesLike(wrong, heard.call).map((right) => ({
      locations: heard.locations.map((code) => (code === wrong ? right : code)),
      code: right,
      note:
        reader.names.get(wrong)?.every(Boolean) && live.party.states.length < 2
          ? reader.received(right, heard.call).kind
          : nameOf(right),
    })),
  );
  const whole = rejoined(live.party, typedExchange, heard);
  const offers = [
    ...(whole ? [{ call: whole, note: "" }] : []),
    ...meanwhile(typedExchange).filter(({ code }) => code !== heard.locations.join("/")),
    ...mended,
    ...lines.map((code) => ({ locations: [...heard.locations, code], code: `/${code}`, note: nameOf(code) })),
  ];
  if (!heard.locations.length) {
    const { codes: before, name } = earlierLocation(heard.call) ?? {};
    const codes = before ?? lists.locations[baseCall(heard.call)]?.split?.("/");
    if (codes)
      offers.push({
        locations: codes,
        name,
        code: `${codes.join("/")}?`,
        note: before ? "gave it before" : "suggested",
      });
  }
  return [...offers, ...(typedExchange && !typedCall.includes("?") ? [] : callsLike(typedCall))].slice(0, MOST);
}

export function startOffers() {
  whenNew(
    ({ log, call_lists }) => [log.name, log.setup, call_lists],
    async () => Object.assign(lists, await get("/api/calls", LOAD_MS)),
  );
}
