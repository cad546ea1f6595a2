/** The blocked spells of a live tag, which its rounds keep from one window to the next. */

import type { Spell } from "../../model/bias/spells.ts";
import type { Round } from "./round.ts";
import type { Window } from "./window.ts";

function linkOf({ edges: { to, isReference } }: Round, e: number): number {
  return 2 * to[e] + (isReference?.[e] ?? 0);
}

export function spellsOf({ rounds, firstEdges }: Window): Spell[] {
  const spells = new Map<string, Spell & { edges: number[] }>();
  rounds.forEach((round, k) => {
    for (let e = firstEdges[k]; round.ongoing.size > 0 && e < firstEdges[k + 1]; e++) {
      const spell = round.ongoing.get(linkOf(round, e - firstEdges[k]));
      if (!spell) continue;
      if (!spells.has(spell.name)) spells.set(spell.name, { ...spell, edges: [] });
      spells.get(spell.name)!.edges.push(e);
    }
  });
  return [...spells.values()];
}

export function keepSpells({ rounds, firstEdges }: Window, spells: readonly Spell[]): void {
  const ofEdge = new Map<number, Omit<Spell, "edges">>();
  for (const { edges, ...spell } of spells) for (const e of edges) ofEdge.set(e, spell);
  let ongoing = rounds[0].ongoing;
  rounds.forEach((round, k) => {
    for (let e = firstEdges[k]; e < firstEdges[k + 1]; e++) {
      const link = linkOf(round, e - firstEdges[k]), spell = ofEdge.get(e);
      if (spell === ongoing.get(link)) continue;
      const changed = new Map(ongoing);
      if (spell) changed.set(link, spell);
      else changed.delete(link);
      ongoing = changed;
    }
    round.ongoing = ongoing;
  });
}
