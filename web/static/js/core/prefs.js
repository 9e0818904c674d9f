// This phone's own choices: theme, sound and Enter-sends-message.

import { $ } from "./dom.js";
import { live, onChange } from "./live.js";
import { kept } from "./storage.js";

const dark = matchMedia("(prefers-color-scheme: dark)");

export function pref(name) {
  const usual = { theme: "auto", sound: live.status?.simulated ? "off" : "tones", enterSends: false };
  return kept.read(`pref.${name}`) ?? usual[name];
}

export function setPref(name, value) {
  kept.write(`pref.${name}`, value);
  apply();
}

function apply() {
  const automatic = dark.matches ? "night" : "day";
  const [{ dataset }, theme] = [document.documentElement, pref("theme") === "auto" ? automatic : pref("theme")];
  if (dataset.theme !== theme) dataset.theme = theme;
  for (const name of ["theme", "sound"]) $("prefs").elements[name].value = pref(name);
}

export function startPrefs() {
  apply();
  onChange(apply);
  dark.addEventListener("change", apply);
  $("prefs").addEventListener("change", ({ target }) => setPref(target.name, target.value));
}
