// What a contact would earn, for the hints. The station's scorer has the last word.

import { baseCall, homeCall, suffixes } from "./calls.js";

export const bandOf = (party, khz) => party.scoring.bands.find(([, low, high]) => low <= khz && khz <= high)?.[0];

/** The party's name for a mode. Any digital mode that it does not list goes as DIGI. */
export function modeGroup({ scoring: { modes } }, mode) {
  if (!mode) return "";
  return (Object.hasOwn(modes, mode) ? modes[mode] : modes[/PSK/.test(mode) ? "PSK31" : "DIGI"]) ?? "";
}

export const multiplierKey = (kind, scope, name) => `${kind} ${scope} ${name}`;

function multipliers(party, side, place, { band, mode }) {
  const scope = [side.per.includes("band") && band, side.per.includes("mode") && mode].filter(Boolean).join(" ");
  const found = [];
  if (side.kinds.includes(place.kind)) found.push([place.kind, place.kind === "country" ? place.name : place.code]);
  else if (place.kind === "country" && side.kinds.includes("dx")) found.push(["dx", "DX"]);
  if (place.inState && side.home_state) found.push(["state", party.state]);
  return found.map(([kind, name]) => ({ key: multiplierKey(kind, scope, name), name }));
}

/** Why the whole contact earns nothing, if that is so. */
function fault(party, { band, mode, sent, inHours }) {
  if (!inHours) return "Outside the party's hours";
  if (!band) return "No band";
  if (!party.bands.some(({ name }) => name === band)) return `${band} does not count`;
  if (!mode) return "This mode does not count";
  return sent.length ? "" : "Your county is unknown";
}

function worth({ scoring }, contact, place) {
  const suffix = place.inState && suffixes(contact.call).find((each) => Object.hasOwn(scoring.by_suffix, each));
  return suffix ? scoring.by_suffix[suffix] : scoring.points[contact.mode];
}

function paysBonus({ scoring }, contact, earlier) {
  const calls = scoring.bonus_calls.map(baseCall);
  if (![baseCall(contact.call), homeCall(contact.call)].some((call) => calls.includes(call))) return false;
  const paid = earlier.filter((other) => other.counted);
  if (scoring.bonus_per === "once") return !paid.length;
  return scoring.bonus_per === "qso" || !paid.some(({ band, mode }) => band === contact.band && mode === contact.mode);
}

/**
 * `contact` and each of `earlier`, the contacts with that station, are `{call, band, mode, sent, received}`.
 * `has(key)` tells whether a multiplier is worked. `lines` has the county sent of each valid line.
 */
export function judge(party, contact, earlier, has, inState) {
  const { reader: places, scoring } = party;
  const verdict = { lines: [], points: 0, multipliers: [], dupe: false, again: false, problem: fault(party, contact) };
  if (verdict.problem) return verdict;
  const side = inState || contact.sent.some(places.isCounty) ? scoring.inside : scoring.outside;
  const alike = earlier.filter(({ band, mode }) => band === contact.band && mode === contact.mode);
  const theirs = contact.received.slice(0, scoring.most_counties ?? undefined);
  for (const own of contact.sent) {
    let elsewhere = false; // a station outside the state is one line, whatever it sends
    for (const place of theirs.map((code) => places.received(code, contact.call)).filter(Boolean)) {
      const isLine = (other) =>
        other.received.some((code) => (place.inState ? code === place.code : !places.isCounty(code)));
      const before = alike.filter((other) => other.sent.includes(own) && isLine(other));
      if (!places.isCounty(own) && (scoring.stays_inside || !place.inState)) {
        verdict.problem = `No points from outside ${party.state}`;
      } else if (before.some((other) => other.counted) || (elsewhere && !place.inState)) {
        verdict.dupe = true;
      } else {
        verdict.again ||= before.some((other) => other.again);
        verdict.points += scoring.points_once && verdict.lines.length ? 0 : worth(party, contact, place);
        verdict.lines.push(own);
        const isNew = ({ key }) => !has(key) && !verdict.multipliers.some((other) => other.key === key);
        verdict.multipliers.push(...multipliers(party, side, place, contact).filter(isNew));
      }
      elsewhere ||= !place.inState;
    }
  }
  const counts = verdict.lines.length > 0;
  return { ...verdict, dupe: verdict.dupe && !counts, bonus: counts && paysBonus(party, contact, earlier) };
}
