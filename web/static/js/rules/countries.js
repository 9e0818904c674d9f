// The DXCC entity of a call, as in rules/exchange/dxcc.py.

import { baseCall, homeCall, suffixes } from "./calls.js";

const PREFIX = /^(\d?[A-Z]{1,2}|[A-Z]\d)(\d[A-Z]?)?$/;
const NOT_PLACES = ["A", "B", "D", "E", "J", "LH", "M", "P", "R"];
const table = new Map();

export const hasCountries = () => table.size > 0;

/** Take the country file. */
export function setCountries(rows) {
  for (const { prefix, name, matches } of rows) {
    const entity = { prefix, name };
    for (const match of matches.split(" ")) table.set(match, entity);
  }
}

function longestMatch(text) {
  for (let end = Math.min(text.length, 6); end > 0; end -= 1) {
    if (table.has(text.slice(0, end))) return table.get(text.slice(0, end));
  }
}

export const entityOfPrefix = (prefix) =>
  PREFIX.test(prefix) ? (longestMatch(prefix) ?? longestMatch(`${prefix}1`)) : table.get(prefix);

export const atSea = (call) => suffixes(call).some((suffix) => suffix === "MM" || suffix === "AM");

export function entityOf(call) {
  if (atSea(call)) return undefined;
  if (table.has(`=${call}`)) return table.get(`=${call}`);
  const [home, parts, after] = [homeCall(call), call.split("/"), suffixes(call)];
  const places = [...parts.slice(0, parts.indexOf(home)), ...after.filter((part) => !NOT_PLACES.includes(part))];
  const elsewhere = places.map(entityOfPrefix).find(Boolean);
  if (elsewhere) return elsewhere;
  const area = after.find((part) => /^\d$/.test(part));
  if (area) return /^([KNW]|A[A-L])/.test(home) ? table.get("K") : longestMatch(home.replace(/\d(?=[A-Z]*$)/, area));
  if (table.has(`=${baseCall(call)}`)) return table.get(`=${baseCall(call)}`);
  return home.startsWith("KG4") && home.length !== 5 ? table.get("K") : longestMatch(home);
}
