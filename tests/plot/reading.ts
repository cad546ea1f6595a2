import assert from "node:assert/strict";

export const panelsOf = (svg) =>
  svg.split('<g class="legend"')[0].split('<g class="panel"').slice(1);
export const textOf = (svg) => [...svg.matchAll(/<text[^>]*>([^<]*)/g)].map((m) => m[1]).join(" ");

/** The numbers of each shape in a panel's layer. */
export function shapesOf(panel, style) {
  const path = panel.match(new RegExp(`<path class="${style}"[^>]* d="([^"]*)"`))?.[1] ?? "";
  return path.split("M").slice(1).map((shape) => shape.match(/-?[\d.]+/g).map(Number));
}

/** Reads an axis as a reader would, from its outermost ticks and its title. */
export function readAxis(panel, name) {
  const group = panel.match(new RegExp(`<g class="${name}".*?</g>`, "s"))[0];
  const texts = [...group.matchAll(/<text (?:x="(.*?)" y="(.*?)")?[^>]*>([^<]*)/g)];
  const power = texts.pop()[3].match(/10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)/)?.[1] ?? "0";
  const number = (text) => Number(text.normalize("NFKC").replace("−", "-"));
  const [first, last] = [texts[0], texts.at(-1)].map(([, x, y, label]) => ({
    at: name === "across" ? Number(x) : y - 2.8,
    value: number(label) * 10 ** number(power),
  }));
  const scale = (last.at - first.at) / (last.value - first.value);
  return { scale, place: (value) => first.at + (value - first.value) * scale };
}

export function near(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}
