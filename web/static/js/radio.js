// Band and mode buttons, for when no rig answers.

import { send } from "./api.js";
import { $, button, draw, el, errorLine, field, icon, onSubmit } from "./dom.js";
import { assume, live, onStatus, refresh } from "./live.js";
import { closeSheet, openSheet } from "./sheet.js";
import { attempt } from "./toast.js";

let untold = null; // chosen while out of touch

async function tune(values, band) {
  if (live.inTouch) return send("PUT", "/api/radio", values);
  untold = { ...untold, ...values };
  assume({ radio: { ...live.status.radio, ...values, ...(band && { band }) } });
}

function openBands() {
  const pick = ({ name, freq_khz }) => {
    closeSheet();
    attempt(() => tune({ freq_khz }, name));
  };
  const bandButton = (band) => button(band.name, () => pick(band), { "aria-pressed": String(band.name === live.status.radio.band) });
  const khz = field("Or the frequency, kHz", { name: "khz", type: "number", step: "any", min: 1, inputmode: "decimal", required: true });
  const form = el("form", { class: "stack" }, el("div", { class: "row" }, khz, el("button", {}, "Set")), errorLine());
  onSubmit(form, async (fields) => {
    await tune({ freq_khz: fields.khz.valueAsNumber }, `${fields.khz.value} kHz`);
    closeSheet();
    await refresh();
  });
  openSheet("Band", el("div", { class: "grid" }, live.party.bands.map(bandButton)), form);
}

const buttons = ({ band, mode, modes }) => [
  button([band || "Choose band", icon("more")], openBands, { class: band ? "band" : "band unset", "aria-haspopup": "dialog" }),
  modes.map((each) => button(each, () => attempt(() => tune({ mode: each })), { "aria-pressed": String(each === mode) })),
];

export function startRadio() {
  onStatus(({ rig, radio }) => {
    $("radio").hidden = live.inTouch && rig.state === "ok";
    draw($("radio"), { band: radio.band, mode: radio.mode, modes: live.party.modes }, buttons);
    if (!live.inTouch || !untold) return;
    const values = untold;
    untold = null;
    if (rig.state !== "ok") attempt(() => tune(values));
  });
}
