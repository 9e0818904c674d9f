// Two contacts that were typed as one, because Enter was missed or the first was never finished.

import { baseCall, isWholeCall } from "./calls.js";

const RUN_INTO_CALL = /[A-Z]{3}\d[A-Z]{1,3}$/; // an exchange and the next call, with no space between them

/** Whether a call in the exchange has one serial, name or location before it, and another after it. */
function dividesExchanges(party, call, typed, heard) {
  const words = typed.toUpperCase().split(/\s+/);
  const at = words.findLastIndex((word) => baseCall(word) === baseCall(heard.call));
  if (at < 1 || !isWholeCall(call) || baseCall(call) === baseCall(heard.call)) return false;
  const [before, after] = [words.slice(0, at), words.slice(at + 1)].map((side) => {
    const { serial, name, locations, unknown } = party.read(side.join(" "), heard.call);
    return [serial, name, side.length > 0 && !unknown.length && String(locations)];
  });
  return before.some((part, index) => part && after[index] && part !== after[index]);
}

/** What to ask, if this call and exchange look like two contacts. `heard` is their reading. */
export function twoContacts(party, call, typed, heard) {
  const joined = [...heard.passedOver, ...heard.unknown].some((word) => RUN_INTO_CALL.test(word));
  const two = joined || dividesExchanges(party, call, typed, heard);
  return two && `Two contacts? Enter again logs only ${heard.call}.`;
}
