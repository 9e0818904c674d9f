// The space bar moves from the call to the exchange, as in every contest logger.

/** Soft keyboards report no usable key presses, so the space is found in the text. A pasted contact is split. */
export function spaceMovesOn(call, exchange) {
  call.addEventListener("input", () => {
    if (!/\s/.test(call.value)) return;
    const pressed = /^\S*\s$/.test(call.value.slice(0, call.selectionStart));
    const [first, ...rest] = pressed ? [call.value.replace(/\s/g, "")] : call.value.trim().split(/\s+/);
    call.value = first;
    if (rest.length) exchange.value = rest.join(" ");
    else if (first && /\S$/.test(exchange.value)) exchange.value += " "; // what follows corrects it, and is no part of it
    if (first) exchange.focus();
    if (first) exchange.setSelectionRange(exchange.value.length, exchange.value.length);
  });
}
