// Figures, times and county codes as an operator reads and types them.

const MILE_M = 1609.344;
const FOOT_M = 0.3048;
const POINTS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

export const number = new Intl.NumberFormat("en-US").format;

export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function distance(metres) {
  const miles = metres / MILE_M;
  if (miles < 0.1) return `${Math.round(metres / FOOT_M / 10) * 10} ft`;
  return `${miles.toFixed(miles < 10 ? 1 : 0)} mi`;
}

export function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.floor(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
  return `${Math.floor(minutes / 1440)} days`;
}

export const compass = (degrees) => POINTS[Math.round((degrees + 360) / 45) % 8];

const iso = (time) => new Date(time).toISOString();
export const utcDate = (time) => iso(time).slice(0, 10);
export const utcMinute = (time) => iso(time).slice(11, 16);
export const utcSecond = (time) => iso(time).slice(11, 19);

/** The ISO time for a date and a time of day as written in a paper log: 1403, 903, 14:03 or 14:03:11. */
export function parseTime(date, typed) {
  const [, hour, minute, second = "00"] =
    /^([01]?\d|2[0-3])[:.]?([0-5]\d)(?:[:.]?([0-5]\d))?z?$/i.exec(typed.trim()) ?? [];
  if (!hour) throw new Error("Write the time in UTC, as 1403 or 14:03.");
  return `${date}T${hour.padStart(2, "0")}:${minute}:${second}Z`;
}

export const joinCodes = (codes) => codes.join("/");

export const splitCodes = (text) =>
  text
    .toUpperCase()
    .split(/[\s/,+]+/)
    .filter(Boolean);
