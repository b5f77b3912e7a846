// Puts cbor2 or cbor-x from npm under `cbortime conform --lines`. Run it in a folder where the
// library is installed:
//
//   cbortime conform --lines --as decoder --precision ms -- node node_adapter.mjs cbor2 decode
//   cbortime conform --lines --as encoder --precision ms -- node node_adapter.mjs cbor-x encode

import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const [name, role] = process.argv.slice(2);
const path = createRequire(`${process.cwd()}/`).resolve(name);
const library = await import(pathToFileURL(path));
const DAY = 86400000;

function firstDate(item) {
  if (item instanceof Date) return item;
  if (item === null || typeof item !== "object") return undefined;
  const parts = item instanceof Map ? [...item].flat() : Object.values(item);
  return parts.map(firstDate).find(Boolean);
}

function decode(hex) {
  let date;
  try {
    date = firstDate(library.decode(Buffer.from(hex, "hex")));
  } catch {
    return "reject";
  }
  if (!date) return "accept";
  // An Invalid Date is JavaScript's way to refuse a time.
  if (Number.isNaN(date.getTime())) return "reject";
  // Tags 100 and 1004 also come back as a Date, so the bytes must say that it is a day.
  if (/^(d864|d903ec)/.test(hex)) return JSON.stringify({ kind: "date", days: `${Math.floor(date / DAY)}` });
  return JSON.stringify({ kind: "instant", seconds: `${date.getTime()}e-3` });
}

// Both libraries write only a Date, so whatever a Date cannot hold is skipped.
function encode(line) {
  const { kind, seconds, timescale, leap_second } = JSON.parse(line);
  if (kind !== "instant" || timescale !== "UTC" || seconds === null || leap_second) return "skip";
  const [whole, fraction = ""] = seconds.split(".");
  const date = new Date(Number(whole + fraction.padEnd(3, "0").slice(0, 3)));
  return Number.isNaN(date.getTime()) ? "skip" : Buffer.from(library.encode(date)).toString("hex");
}

for await (const line of createInterface({ input: process.stdin })) {
  console.log({ decode, encode }[role](line));
}
