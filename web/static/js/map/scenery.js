// Roads and towns on the map, and the room that all its labels share.

import { get } from "../core/api.js";
import { svg } from "../core/dom.js";

const LETTER_PX = 6.4;
const STEP_PX = 30;
const AGAIN_PX = 220; // between two numbers of one road

/** Boxes on the screen that are taken. Places are in kilometres, and sizes in pixels. */
export class Room {
  #boxes = [];
  /** A name must lie between `left` and `right`, if they are given. */
  constructor(scale, { left = -Infinity, right = Infinity } = {}) {
    Object.assign(this, { scale, left, right });
  }
  takeForName(at, wide, high) {
    const half = (wide / 2 - 10) * this.scale;
    return at[0] - half > this.left && at[0] + half < this.right && this.take(at, wide, high);
  }
  keep([x, y], wide, high) {
    return this.#boxes.push([x / this.scale, y / this.scale, wide, high]) > 0;
  }
  take(at, wide, high) {
    const [x, y] = at.map((km) => km / this.scale);
    const clear = ([x2, y2, wide2, high2]) =>
      2 * Math.abs(x - x2) > wide + wide2 || 2 * Math.abs(y - y2) > high + high2;
    return this.#boxes.every(clear) && this.keep(at, wide, high);
  }
}

/** A box around the view, on a grid, so that a small move asks for nothing new. Empty for the whole area. */
export function boxOf({ mode, x, y, scale, chart }, unproject) {
  if (mode === "whole") return "";
  const step = 2 ** Math.round(Math.log2((Math.min(chart.clientWidth, chart.clientHeight) * scale) / 4));
  const edge = (middle, px, side) => side * Math.ceil((side * middle + (px * scale) / 2) / step + 0.2) * step;
  const corner = (side) => unproject([edge(x, chart.clientWidth, side), edge(y, chart.clientHeight, -side)]);
  return [...corner(-1), ...corner(1)].map((degrees) => degrees.toFixed(4)).join();
}

export const loadScenery = (box) => get(`/api/roads${box && `?bbox=${box}`}`);

function* along(points, step) {
  let due = step;
  for (let index = 1; index < points.length; index++) {
    const [[x1, y1], [x2, y2]] = [points[index - 1], points[index]];
    const length = Math.hypot(x2 - x1, y2 - y1);
    for (; due < length; due += step) yield [x1 + ((x2 - x1) * due) / length, y1 + ((y2 - y1) * due) / length];
    due -= length;
  }
}

function townName({ name, lat, lon, people }, room, project, pinned) {
  const [x, y] = project([lon, lat]);
  const wide = name.length * LETTER_PX + 8;
  const sides = [
    [0, -7, 24],
    [0, 7, 24],
    [wide / 2 + 2, 0, 14],
    [-wide / 2 - 2, 0, 14],
  ];
  const side = sides.find(([dx, dy, high]) => room.takeForName([x + dx * room.scale, y + dy * room.scale], wide, high));
  if (!side) return null;
  const dot = svg("circle", { r: people >= 50_000 ? 4 : people >= 5000 ? 3 : 2 });
  return pinned([x, y], { class: "town" }, dot, svg("text", { class: "label", x: side[0], y: side[1] * 1.6 }, name));
}

function roadNumbers(roads, room, project, pinned) {
  const shown = [];
  for (const { name, kind, line } of roads.filter((road) => road.name)) {
    const wide = name.length * LETTER_PX + 6;
    for (const at of along(line.map(project), STEP_PX * room.scale)) {
      const far = (other) =>
        other.name !== name || Math.hypot(other.at[0] - at[0], other.at[1] - at[1]) > AGAIN_PX * room.scale;
      if (shown.every(far) && room.takeForName(at, wide + 8, 22)) shown.push({ name, kind, at, wide });
    }
  }
  return shown.map(({ name, kind, at, wide }) =>
    pinned(
      at,
      { class: `shield ${kind}` },
      svg("rect", { x: -wide / 2, y: -7, width: wide, height: 14, rx: 4 }),
      svg("text", {}, name),
    ),
  );
}

/** The largest towns first, then the interstates, the other towns and the other roads. */
export function sceneryLabels({ roads, towns }, ...drawing) {
  const named = (some) => some.map((town) => townName(town, ...drawing));
  const numbered = (first) =>
    roadNumbers(
      roads.filter(({ kind }) => (kind === "interstate") === first),
      ...drawing,
    );
  return [
    named(towns.slice(0, 6)),
    numbered(true),
    named(towns.slice(6, 24)),
    numbered(false),
    named(towns.slice(24)),
  ].flat();
}
