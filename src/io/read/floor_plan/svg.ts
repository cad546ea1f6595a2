/** Whether an SVG is one that a browser will show, and its size. */

import { Parser } from "saxen";
import type { Input } from "../input.ts";
import { damaged, type Size } from "./raster.ts";

const NAMESPACE = "http://www.w3.org/2000/svg";
/** With any declarations in its brackets. */
const DOCTYPE = /<!DOCTYPE[^>[]*(\[[^\]]*\]\s*)?>/;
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
  const text = new TextDecoder().decode(bytes), doctype = DOCTYPE.exec(text)?.[0] ?? "";
  // Drawing programs declare plain entities. Those made of others can unfold to any size.
  if (doctype.includes("&")) {
    throw input.refusal("the image has entities within entities; save it as plain SVG or PNG");
  }
  const { name, attributes } = rootOf(text.replace(doctype, ""), input);
  const [, prefix] = /^(?:(.+):)?svg$/.exec(name) ?? [];
  if (name !== "svg" && !prefix) {
    throw input.refusal("this is no PNG, JPEG or SVG image; save it as one of those");
  }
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

function rootOf(text: string, input: Input): { name: string; attributes: Record<string, string> } {
  const parser = new Parser();
  let root: ReturnType<typeof rootOf> | undefined, depth = 0;
  const fail = ({ message }: Error): never => {
    throw damaged(input, message.replace(/\p{Cc}/gu, " ").slice(0, 60));
  };
  parser.on("openTag", (name: string, attributes: () => Record<string, string>) => {
    // Asking for them is what checks them.
    const own = attributes();
    if (depth++ === 0 && root) fail(new Error("it has two roots"));
    root ??= { name, attributes: own };
  });
  parser.on("closeTag", () => depth--);
  parser.on("error", fail).on("warn", fail).parse(text);
  return root && depth === 0 ? root : fail(new Error("it is cut short"));
}
