/** The blocked spells of a live tag, which its rounds keep from one window to the next. */

import type { Spell } from "../../model/bias/spells.ts";
import type { Window } from "./window.ts";

function linkOf({ network: { to, isReference }, stations }: Window, e: number): number {
  return 2 * stations[to[e]].serial + (isReference?.[e] ?? 0);
}

export function spellsOf(window: Window): Spell[] {
  const { history, rounds, firstEdges } = window, spells: (Spell & { edges: number[] })[] = [];
  rounds.forEach((round, k) => {
    const ongoing = history.ongoing[round];
    for (let e = firstEdges[k]; ongoing.size > 0 && e < firstEdges[k + 1]; e++) {
      const spell = ongoing.get(linkOf(window, e));
      if (!spell) continue;
      const known = spells.findLast(({ name }) => name === spell.name);
      if (known) known.edges.push(e);
      else spells.push({ name: spell.name, excess: spell.excess, edges: [e] });
    }
  });
  return spells;
}

export function keepSpells(window: Window, spells: readonly Spell[]): void {
  const { history, rounds, firstEdges } = window, ofEdge = new Map<number, Omit<Spell, "edges">>();
  for (const { edges, name, excess } of spells) {
    const spell = { name, excess };
    for (const e of edges) ofEdge.set(e, spell);
  }
  let ongoing = history.ongoing[rounds[0]];
  rounds.forEach((round, k) => {
    for (let e = firstEdges[k]; e < firstEdges[k + 1]; e++) {
      const link = linkOf(window, e), spell = ofEdge.get(e);
      if (spell === ongoing.get(link)) continue;
      const changed = new Map(ongoing);
      if (spell) changed.set(link, spell);
      else changed.delete(link);
      ongoing = changed;
    }
    history.ongoing[round] = ongoing;
  });
}
