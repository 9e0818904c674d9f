// County lines and roads: which are in use, downloading them, and uploading a file of them.

import { send } from "../core/api.js";
import { $, draw, el } from "../core/dom.js";
import { live, onStatus, refresh } from "../core/live.js";
import { attempt } from "../core/toast.js";
import { isShown } from "../core/views.js";
import { onUpload } from "../results/files.js";

function told({ lines, atlas: { roads, doing, percent, done, failed } }) {
  const lacking = (live.party?.states ?? []).filter((state) => !roads.includes(state));
  const grade = lines?.imported ? "." : ", as shipped: good to about 100 m.";
  return [
    lines && el("p", {}, `Lines: ${lines.name}${grade}`),
    el(
      "p",
      {},
      `Roads: ${roads.join(", ") || "none"}${roads.length && lacking.length ? `; none for ${lacking.join(", ")}` : ""}.`,
    ),
    ...done.map((text) => el("p", { class: "note" }, text)),
    ...failed.map((text) =>
      el("p", { class: "callout" }, text.replace("give it to countyline atlas import", "upload it here")),
    ),
    doing && el("p", {}, el("b", {}, `${doing}${percent == null ? "" : `: ${percent}%`}`), ". Logging goes on."),
  ];
}

export function startAtlas() {
  onStatus(({ lines, atlas }) => {
    if (!isShown("station")) return;
    draw($("atlas"), { lines, atlas, party: live.party?.id }, told);
    $("atlas-download").disabled = Boolean(atlas.doing);
  });
  $("atlas-download").addEventListener("click", () => attempt(() => send("POST", "/api/atlas/download").then(refresh)));
  const taken = ({ imported }) =>
    el("p", {}, imported.length > 3 ? `Imported ${imported.length} states.` : `${imported.join(". ")}.`);
  onUpload($("atlas-form"), "/api/atlas", taken, "PUT");
}
