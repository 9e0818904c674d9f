// What a missed or early key leaves in a form: two contacts typed as one, or a call cut in two.

import { baseCall, isWholeCall } from "./calls.js";
import { CHATTER } from "./exchange.js";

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

/** The call with the exchange's first letters, if those mean nothing there and could be its end. */
export function rejoined(party, typed, { call, passedOver }) {
  const [word] = typed.toUpperCase().split(/\s+/);
  const stray =
    passedOver.includes(word) && !(word.length > 1 && CHATTER.has(word)) && !party.reader.received(word, call);
  return stray && /^[A-Z]+$/.test(word) && /^\w+\d[A-Z]{2,3}$/.test(call + word) ? call + word : "";
}

/** What to ask, if this call and exchange look miskeyed. `heard` is their reading. */
export function miskeyed(party, call, typed, heard) {
  const joined = [...heard.passedOver, ...heard.unknown].some((word) => RUN_INTO_CALL.test(word));
  if (joined || dividesExchanges(party, call, typed, heard))
    return `Two contacts? Enter again logs only ${heard.call}.`;
  const whole = rejoined(party, typed, heard);
  return whole && `Is it ${whole}? Enter again logs ${heard.call}.`;
}
