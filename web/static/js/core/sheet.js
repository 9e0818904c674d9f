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
  // Chromium gives a field its focus back without its caret, and the next keys would go nowhere.
  const field = document.activeElement;
  if (!field?.matches("input")) return;
  field.blur();
  field.focus();
}

export function startSheet() {
  $("sheet-close").addEventListener("click", closeSheet);
  $("sheet").addEventListener("cancel", ({ target }) => target === $("sheet") && closeSheet());
  $("sheet").addEventListener("mousedown", (event) => event.target === $("sheet") && closeSheet());
}
