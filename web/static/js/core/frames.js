// Work that can wait is done just after a key has been painted, when the next key is furthest off.

const PAUSE_MS = 200; // with no key for so long, nothing waits any more
const SETTLE_MS = 5; // for the frame to be handed on

const waiting = [];
let typing = null; // the timer of the pause

export const afterPaint = (action) => requestAnimationFrame(() => setTimeout(action, SETTLE_MS));

/** Resolves at once, unless the operator is typing. */
export const betweenKeys = () => typing && new Promise((resolve) => waiting.push(resolve));

function goOn() {
  for (const resolve of waiting.splice(0)) resolve();
}

function keyPressed() {
  clearTimeout(typing);
  typing = setTimeout(() => {
    typing = null;
    goOn();
  }, PAUSE_MS);
  if (waiting.length) afterPaint(goOn);
}

export function startFrames() {
  addEventListener("keydown", keyPressed, { capture: true });
}
