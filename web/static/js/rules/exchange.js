// An exchange as an operator types it, as in rules/exchange/reading.py. One table of cases is run against both.

import { suffixes } from "./calls.js";

export const CHATTER = new Set(
  "AGN BK CFM CPY CU ES FB FER GE GL GM K KN NR OM OP PSE QRP QSL QSO QTH R RR RST SRI THX TKS TNX TU UR".split(" "),
);
const MAYBE_CHATTER = ["OK", "HI", "IN", "OR", "ME"];
const [LONGEST_EXCHANGE, LONGEST_UNKNOWN, LONGEST_NAME] = [200, 24, 5];
// Safari before 16.4 has no look-behind, so the character before is matched too.
const CALL =
  /(^|[^A-Z0-9/])((?:[A-Z0-9]{1,4}\/)?((?:[A-Z]{1,2}|\d[A-Z]{1,2})\d{1,4}[A-Z]{1,4})(?:\/[A-Z0-9]+)*)(?![A-Z0-9])/g;
const WORD = /(\/?)\s*([-+]\d\d?\b|[A-Z0-9]+)/g;
const NO_CALL = /^([A-R]{2}\d\d[A-X]{2}|(R|TU|UR)5NN)$/;
const REPORT = /^([1-5][1-9]|[1-5E][1-9N][1-9N]|[-+]\d\d?)$/;
const PLAINLY_REPORT = /^(59|[3-5][1-9]9|[-+]\d\d?)$/;
const NUMBER = /^(?=.*\d)[0-9TNO]{1,6}$/;
const COUNTY_WORDS = ["COUNTY", "PARISH", "CNTY", "CO"];
const SHORT = { SAINT: "ST", SAINTE: "STE", FT: "FORT", MT: "MOUNT" };

const uncut = (text) => text.replace(/[TONE]/g, (letter) => ({ T: 0, O: 0, N: 9, E: 5 })[letter]);

const capitals = (text) =>
  text
    .slice(0, LONGEST_EXCHANGE)
    .toUpperCase()
    .replaceAll("Ø", "0")
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "");

function withCorrectedCall(call, text) {
  const found = [...text.matchAll(CALL)].filter((match) => !NO_CALL.test(match[3]));
  if (!found.length) return [call, text];
  let rest = text;
  for (const { 1: before, 2: whole, index } of [...found].reverse()) {
    const start = index + before.length;
    rest = `${rest.slice(0, start).replace(/\bDE\s+$/, "")} ${rest.slice(start + whole.length)}`;
  }
  return [found.at(-1)[2], /[A-Z]\d|\?/.test(call) ? rest : `${call} ${rest}`];
}

/** How many of these words spell a place, and its code. A name of two places stands for itself. */
function nameAt(places, words) {
  for (let length = words.length; length > 0; length -= 1) {
    const key = [(length > 1 && SHORT[words[0]]) || words[0], ...words.slice(1, length)].join("");
    const [county, state] = places.names.get(key) ?? [];
    if (!county && !state) continue;
    const after = words[length];
    if (county && COUNTY_WORDS.includes(after) && (after !== "CO" || !state)) return [length + 1, county];
    if (state && after === "STATE") return [length + 1, state];
    if (length === 1 && places.known.has(words[0])) break;
    return [length, county && state ? key : county || state];
  }
  return [0, ""];
}

function locationOf(places, code, call) {
  const place = places.received(code, call);
  if (places.isHome(code) && !places.isCounty(code)) return { kind: "home", text: code };
  if (!place) return places.inStateOf(code).length ? { kind: "unclear", text: code } : undefined;
  return { kind: place.kind === "county" ? "county" : "place", text: place.kind === "country" ? code : place.code };
}

function sortWord(places, text, call) {
  if (CHATTER.has(text) && !places.known.has(text) && !call.startsWith(text)) return [{ kind: "chatter", text }];
  const location = text !== "5NN" && locationOf(places, text, call);
  if (location) return [location];
  if (REPORT.test(text) || NUMBER.test(text)) return [{ kind: "number", text }];
  const [, number, code] = /^(5NN|\d+)([A-Z]{2,})$/.exec(text) ?? [];
  const after = number && NUMBER.test(number) && locationOf(places, code, call);
  return after ? [{ kind: "number", text: number }, after] : [{ kind: "other", text }];
}

function wordsOf(places, text, call) {
  const found = [...text.replace(/([A-Z0-9])[-+]/g, "$1 ").matchAll(WORD)];
  const words = [];
  for (let at = 0; at < found.length; ) {
    const ahead = found.slice(at, at + LONGEST_NAME);
    const slash = ahead.findIndex((match, index) => index > 0 && match[1]);
    const [length, code] = nameAt(
      places,
      ahead.slice(0, slash < 0 ? undefined : slash).map((match) => match[2]),
    );
    const [first, ...rest] = length
      ? [locationOf(places, code, call) ?? { kind: "unclear", text: code }]
      : sortWord(places, found[at][2], call);
    words.push({ ...first, joined: Boolean(found[at][1]) }, ...rest);
    at += length || 1;
  }
  return words;
}

/** The words that are the location, and whether that is doubtful. A later location corrects an earlier one. */
function locations(words) {
  const all = [];
  for (const [index, word] of words.entries()) {
    if (["number", "chatter", "home"].includes(word.kind)) continue;
    const before = words[index - 1];
    const follows = all.length > 0 && all.at(-1).at(-1) === before;
    if (follows && (word.joined || (word.kind === "county" && before.kind === "county"))) all.at(-1).push(word);
    else all.push([word]);
  }
  const isOther = ({ kind }) => kind === "other";
  const groups = all.filter((group) => !group.every(isOther));
  if (!groups.length) return [words.some(isOther) ? [] : words.filter(({ kind }) => kind === "home").slice(-1), false];
  const last = groups.pop();
  const at = words.indexOf(last[0]);
  const corrects = groups.flat().some(({ text }) => text !== last[0].text);
  if (last.length === 1 && MAYBE_CHATTER.includes(last[0].text))
    return [last, corrects || words.slice(at).some(isOther)];
  return [last, corrects && words[at - 1].text === "AND"];
}

/** The words that are the report and the serial. The last number is the serial, unless it is a farewell. */
function numbers(words, usesSerial) {
  const all = words.filter(({ kind }) => kind === "number");
  if (!usesSerial) return [all.find(({ text }) => REPORT.test(uncut(text)))];
  const serials = all.filter(({ text }) => text !== "5NN" && !/^[-+]/.test(text));
  const [before, last] = serials.slice(-2);
  const serial = last?.text === "73" && words.indexOf(last) > words.indexOf(before) + 1 ? before : serials.at(-1);
  return [all.find((word) => word !== serial && PLAINLY_REPORT.test(uncut(word.text))), serial];
}

/** `{call, locations, report, serial, unknown, passedOver, doubtful}` */
export function readExchange(places, typed, typedCall, usesSerial) {
  const [signedCall, text] = withCorrectedCall(typedCall.trim().toUpperCase(), capitals(typed));
  const signed = suffixes(signedCall).filter(places.isCounty);
  const call = signedCall
    .split("/")
    .filter((part) => !signed.includes(part))
    .join("/");
  const words = wordsOf(places, text, call);
  let [used, doubtful] = locations(words);
  let codes = used.map((word) => word.text);
  if (!used.length) {
    used = words.filter(({ kind }) => kind === "other");
    codes = used.length ? used.map((word) => word.text) : signed.length ? signed : [places.usualFor(call)];
    if (!used.slice(1).every((word) => word.joined)) codes = [codes.join("").slice(0, LONGEST_UNKNOWN)];
  }
  codes = [...new Set(codes.filter(Boolean))];
  const [report, serial] = numbers(words, usesSerial);
  return {
    call,
    locations: codes,
    report: report ? uncut(report.text) : "",
    serial: serial ? Number(uncut(serial.text)) : null,
    unknown: codes.filter((code) => !places.received(code, call)),
    passedOver: words.filter((word) => ![...used, report, serial].includes(word)).map((word) => word.text),
    doubtful,
  };
}

/** A reading's exchange, as it could be typed again. */
export const exchangeText = ({ report, serial, locations }) => `${serial ?? report} ${locations.join("/")}`.trim();
