// The one dialog, which rises from the bottom of the screen. Only the operator's own tap opens it.

import { $, fill } from "./dom.js";

export function openSheet(title, ...content) {
  $("sheet-title").textContent = title;
  fill($("sheet-body"), content);
  if (!$("sheet").open) $("sheet").showModal();
}

export function closeSheet() {
  $("sheet").close();
  fill($("sheet-body"));
}

export function startSheet() {
  $("sheet-close").addEventListener("click", closeSheet);
  $("sheet").addEventListener("mousedown", (event) => event.target === $("sheet") && closeSheet());
}
