// The lists from which calls are suggested: uploading one, and removing them.

import { send } from "../core/api.js";
import { $, el, setText } from "../core/dom.js";
import { number, plural } from "../core/format.js";
import { onStatus } from "../core/live.js";
import { attempt } from "../core/toast.js";
import { isShown } from "../core/views.js";
import { lists } from "../entry/offers.js";
import { onUpload } from "../results/files.js";

const taken = ({ calls, locations }) =>
  el(
    "p",
    {},
    el("b", {}, `Read ${plural(calls, "call")}`),
    locations ? `, ${number(locations)} with a location.` : ".",
  );

function show() {
  if (!lists.counts || !isShown("station")) return;
  const { all, listed, history } = lists.counts;
  const uploaded = `${number(listed)} in your list and ${number(history)} in this party's call history`;
  setText($("calls-known"), `${plural(all, "call")} known, from your earlier logs, ${uploaded}.`);
  $("calls-remove").hidden = !listed && !history;
}

export function startCalls() {
  onStatus(show);
  onUpload($("calls-form"), "/api/calls", taken, "PUT");
  $("calls-remove").addEventListener("click", () => attempt(() => send("DELETE", "/api/calls")));
}
