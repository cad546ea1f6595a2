/** Whether an SVG is one that a browser will show, and its size. */

import { Parser } from "saxen";
import type { Input } from "../input.ts";
import { damaged, noImage, type Size } from "./raster.ts";

interface Element {
  name: string;
  attributes: Record<string, string>;
}

const NAMESPACE = "http://www.w3.org/2000/svg";
/** With any declarations in its brackets. */
const DOCTYPE = /^<!DOCTYPE[^>[]*(\[[^\]]*\]\s*)?>/;
const XML_ENTITIES = ["amp", "lt", "gt", "quot", "apos"];
/** In pixels. */
const UNITS: Record<string, number> = {
  "": 1,
  px: 1,
  pt: 96 / 72,
  pc: 16,
  mm: 96 / 25.4,
  cm: 96 / 2.54,
  in: 96,
};

export function checkedSvg(bytes: Uint8Array, input: Input): Size {
  const text = new TextDecoder().decode(bytes);
  const doctype = DOCTYPE.exec(text.slice(Math.max(0, text.indexOf("<!DOCTYPE"))))?.[0] ?? "";
  // Drawing programs declare plain entities. Those made of others can unfold to any size.
  if (doctype.includes("&")) {
    throw input.refusal("the image has entities within entities; save it as plain SVG or PNG");
  }
  const entities = Array.from(doctype.matchAll(/<!ENTITY\s+(\S+)/g), (match) => match[1]);
  const { name, attributes } = rootOf(
    text.replace(doctype, ""),
    new Set([...XML_ENTITIES, ...entities]),
    input,
  );
  const [, prefix] = /^(?:(.+):)?svg$/.exec(name) ?? [];
  if (name !== "svg" && !prefix) throw noImage(input);
  const namespace = attributes[prefix ? `xmlns:${prefix}` : "xmlns"] ?? "";
  if (namespace !== NAMESPACE && !(namespace.startsWith("&") && doctype.includes(NAMESPACE))) {
    throw input.refusal(`browsers will not show this image; add xmlns="${NAMESPACE}" to its <svg>`);
  }
  const stated = [attributes.width, attributes.height].map((length = "") => {
    const [, number, unit] = /^\s*([\d.e+-]+)([a-z]*)\s*$/.exec(length) ?? [];
    return Number(number) * UNITS[unit];
  });
  const box = (attributes.viewBox ?? "").trim().split(/[\s,]+/).slice(2).map(Number);
  const [width, height] = [stated, box].find(([a, b]) => a / b > 0 && a / b < Infinity && a > 0) ??
    [];
  if (!width) throw input.refusal("the image has no size; give its <svg> a viewBox");
  return { width, height };
}

/** A browser shows nothing of a file that is not well formed, down to its entities and prefixes. */
function rootOf(text: string, entities: Set<string>, input: Input): Element {
  const parser = new Parser(), prefixes = new Set(["xml", "xmlns"]);
  let root: Element | undefined, depth = 0;
  const fail = (how: string): never => {
    throw damaged(input, how.replace(/\p{Cc}/gu, " ").slice(0, 60));
  };
  const checkEntities = (own: string): void => {
    for (const [, name] of own.matchAll(/&(?!#)(?:([\w.-]+);)?/g)) {
      if (!entities.has(name)) fail("an & begins no known entity");
    }
  };
  parser.on("openTag", (name: string, read: () => Element["attributes"]) => {
    const attributes = read(),
      names = [name, ...Object.keys(attributes)].map((own) => own.split(":"));
    for (const [prefix, local] of names) if (prefix === "xmlns") prefixes.add(local);
    if (names.some(([prefix, local]) => local && !prefixes.has(prefix))) {
      fail("a prefix has no xmlns");
    }
    Object.values(attributes).forEach(checkEntities);
    if (depth++ === 0 && root) fail("it has two roots");
    root ??= { name, attributes };
  });
  parser.on("closeTag", () => depth--).on("text", checkEntities);
  for (const fault of ["error", "warn"]) parser.on(fault, ({ message }: Error) => fail(message));
  parser.parse(text);
  return root && depth === 0 ? root : fail("it is cut short");
}
