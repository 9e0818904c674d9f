// Band and mode buttons, for when no rig answers. While the CW keys have their row, one of them stands in.

import { send } from "../core/api.js";
import { $, button, draw, el, errorLine, field, icon, onSubmit } from "../core/dom.js";
import { inCw } from "./keyer.js";
import { assume, live, onStatus, refresh } from "../core/live.js";
import { closeSheet, openSheet } from "../core/sheet.js";
import { attempt } from "../core/toast.js";

const MODES_IN_ROW = 2;

let untold = null; // chosen while out of touch

async function tune(values, band) {
  if (live.inTouch) return send("PUT", "/api/radio", values);
  untold = { ...untold, ...values };
  assume({ radio: { ...live.status.radio, ...values, ...(band && { band }) } });
}

/** The sheet stays until both band and mode are known. */
function settle() {
  const { band, mode } = live.status.radio;
  if (!$("sheet").open) return;
  if (band && mode) closeSheet();
  else openChoices();
}

const toggle = (label, pressed, values, band) =>
  button(label, () => attempt(() => tune(values, band)).then(settle), { "aria-pressed": String(pressed) });

const bandButton = ({ name, freq_khz }) => toggle(name, name === live.status.radio.band, { freq_khz }, name);
const modeButton = (mode) => toggle(mode, mode === live.status.radio.mode, { mode });

function openChoices() {
  const khz = field("Exact frequency, kHz", {
    name: "khz",
    type: "number",
    step: "any",
    min: 1,
    inputmode: "decimal",
    required: true,
  });
  const form = el("form", { class: "stack" }, el("div", { class: "row" }, khz, el("button", {}, "Set")), errorLine());
  onSubmit(form, async (fields) => {
    await tune({ freq_khz: fields.khz.valueAsNumber }, `${fields.khz.value} kHz`);
    await refresh();
    settle();
  });
  const group = (title, buttons) => [el("h3", {}, title), el("div", { class: "grid" }, buttons)];
  openSheet(
    "Band and mode",
    group("Band", live.party.bands.map(bandButton)),
    group("Mode", live.party.modes.map(modeButton)),
    form,
  );
}

function row({ band, mode, modes }) {
  const usual = modes.slice(0, MODES_IN_ROW);
  const other = mode && !usual.includes(mode);
  const opener = (label, attributes) =>
    button([label, icon("more")], openChoices, { "aria-haspopup": "dialog", ...attributes });
  return [
    opener(band || "Choose band", { class: band && mode ? "band" : "band unset" }),
    usual.map(modeButton),
    (other || modes.length > MODES_IN_ROW) && opener(other ? mode : "More", { "aria-pressed": String(Boolean(other)) }),
  ];
}

function show({ rig, radio: { band, mode } }) {
  const byHand = !live.inTouch || rig.state !== "ok";
  $("radio").hidden = !byHand || inCw();
  $("keyer-band").hidden = !byHand;
  $("keyer-band").classList.toggle("unset", !band || !mode);
  draw($("keyer-band"), [band, mode], () => [band || "Band", el("kbd", {}, mode || "and mode")]);
  draw($("radio"), { band, mode, modes: live.party.modes }, row);
  if (!live.inTouch || !untold) return;
  const values = untold;
  untold = null;
  if (byHand) attempt(() => tune(values));
}

export function startRadio() {
  onStatus(show);
  $("keyer-band").addEventListener("click", openChoices);
}
