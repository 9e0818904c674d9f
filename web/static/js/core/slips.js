// A hurried hand holds Enter, taps twice, and types on after a tap. None of that may press a button.

import { $, el } from "./dom.js";

export const BOUNCE_MS = 400;

/** What a tap brings up, or uncovers, must not get a second tap. While a dialog is open, only it can be touched. */
function guard({ clientX, clientY }) {
  for (const parent of [document.body, $("sheet")]) {
    const cover = parent.appendChild(el("div", { class: "tap-guard" }));
    Object.assign(cover.style, { left: `${clientX}px`, top: `${clientY}px` });
    setTimeout(() => cover.remove(), BOUNCE_MS);
  }
}

function tapped(event) {
  const pressed = event.detail > 0 && event.composedPath().find((node) => node.matches?.("button:not([data-repeats])"));
  if (!pressed) return;
  const changesView = $("sheet").open || event.composedPath().some(({ id }) => ["sheet", "toast", "undo"].includes(id));
  if (changesView) guard(event);
}

export function startSlips() {
  addEventListener("click", tapped);
  addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.repeat && !event.target.matches("textarea")) event.preventDefault();
  });
  // The focus stays where the typing is. On a button, the next space would press it again.
  addEventListener(
    "mousedown",
    (event) => event.target.closest("button[type=button], .tap-guard") && event.preventDefault(),
  );
}
