// Under the sign: contacts toward the county bonus, and the next county.

import { $, draw, el, icon } from "../core/dom.js";
import { distance, duration, number, plural } from "../core/format.js";
import { latched } from "../entry/latch.js";
import { live, onStatus } from "../core/live.js";

const MOST_PIPS = 25;

function pips(qsos, target) {
  const count = Math.min(target, MOST_PIPS);
  const filled = Math.floor((qsos / target) * count);
  const each = Array.from({ length: count }, (_, index) => el("i", { class: index < filled && "on" }));
  return el("div", { class: "pips", "aria-hidden": "true" }, each);
}

const line = (left, right) => el("p", {}, el("span", {}, left), " ", el("span", {}, right));

function oneCounty({ qsos, needed, earned }, points, rate) {
  if (needed == null) return line([el("b", {}, number(qsos)), " here"], [el("b", {}, rate), " an hour"]);
  const prize = points ? number(points) : "the bonus";
  if (earned)
    return [line([el("b", {}, qsos), " here"], [icon("ok"), `${points ? prize : "Bonus"} earned`]), pips(1, 1)];
  const due = needed ? [el("b", {}, needed), ` more for ${prize}`] : "Bonus not earned here";
  return [line([el("b", {}, qsos), ` of ${qsos + needed}`], due), pips(qsos, qsos + needed || 1)];
}

function oneOfSeveral({ code, qsos, needed, earned }) {
  const count = needed ? `${qsos}/${qsos + needed}` : qsos;
  const words = el("p", {}, el("small", {}, code), " ", el("span", {}, earned && icon("ok"), count));
  return el(
    "div",
    { class: earned && "earned" },
    words,
    needed != null && pips(earned ? 1 : qsos, earned ? 1 : qsos + needed || 1),
  );
}

function bonus({ places, points, rate }) {
  if (places.length !== 1) return places.map(oneOfSeveral);
  return el("div", { class: places[0].earned && "earned" }, oneCounty(places[0], points, rate));
}

/** How the drive stands against the plan, in words. */
export function schedule(plan) {
  if (!plan) return "";
  if (!plan.on_route) return "off the route";
  if (plan.late_minutes == null) return "on the route";
  const late = Math.round(plan.late_minutes);
  return late ? `${duration(Math.abs(late) * 60)} ${late > 0 ? "behind" : "ahead"}` : "on time";
}

function ahead({ next, plan, gps, position }) {
  if (!live.inTouch) return { idle: "Contacts wait on this phone" };
  if (next) {
    const minutes =
      next.minutes == null ? "" : ` · ${next.minutes < 1 ? "<1 min" : duration(next.minutes * 60)}`;
    return {
      code: next.code ?? next.state,
      name: next.name,
      far: distance(next.distance_m) + minutes,
      plan: schedule(plan),
    };
  }
  const idle =
    gps.state !== "fix"
      ? "Next county unknown without GPS"
      : position?.speed_mps > 1
        ? "No county line ahead"
        : "Parked";
  return { idle, plan: schedule(plan) };
}

const nextLine = ({ idle, code, name, far, plan }) => [
  idle
    ? el("span", { class: "name" }, idle)
    : [el("span", { class: "name" }, "Next ", el("b", {}, code), ` ${name}`), " ", el("b", {}, far)],
  plan && [" ", el("span", { class: "schedule" }, `Plan: ${plan}`)],
];

/** A county's standing, for the map and the tables. */
export function standing({ qsos, needed, earned }) {
  const due = earned ? ", bonus earned" : needed ? `, ${needed} more for the bonus` : "";
  return plural(qsos, "contact") + due;
}

export function startProgress() {
  onStatus((status) => {
    const places = latched().places.filter((place) => place.qsos != null);
    draw($("bonus"), { places, points: status.bonus?.points, rate: Math.round(status.rate) }, bonus);
    draw($("next"), ahead(status), nextLine);
  });
}
