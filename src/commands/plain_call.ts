export interface PlainCall {
  sources: string[];
  flags: { refine: true; anchors?: string; dim?: 2 | 3 };
}

/**
 * Recognises `localize FILE [--anchors FILE] [--dim N]`, the commonest call, and nothing else.
 * Loading the parser takes as long as solving a small network, so this call goes without it.
 */
export function plainCall([command, source, ...rest]: string[]): PlainCall | null {
  const isPath = (word: string | undefined): boolean => !!word && !word.startsWith("-");
  if (command !== "localize" || !isPath(source)) return null;
  const flags: PlainCall["flags"] = { refine: true };
  for (let k = 0; k < rest.length; k += 2) {
    const flag = rest[k], value = rest[k + 1];
    if (flag === "--anchors" && isPath(value)) flags.anchors = value;
    else if (flag === "--dim" && (value === "2" || value === "3")) {
      flags.dim = value === "2" ? 2 : 3;
    } else return null;
  }
  return { sources: [source], flags };
}
