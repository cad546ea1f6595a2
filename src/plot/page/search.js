// @ts-check
import { shortIds } from "../draw/text.js";
import { byId, setText } from "./dom.js";
import { Listing } from "./listing.js";

const FIRST_MATCHES = 6;

/**
 * Lists the ids that hold what is typed. Enter takes the first, a click any other.
 *
 * @param {() => string[]} idsNow
 * @param {(id: string) => void} choose
 */
export function listenToSearch(idsNow, choose) {
  const input = /** @type {HTMLInputElement} */ (byId("search"));
  const listing = new Listing(byId("matches"), FIRST_MATCHES);
  /** @type {{ ids?: string[], folded: string[] }} */
  let index = { folded: [] };
  const search = () => {
    const ids = idsNow();
    if (ids !== index.ids) index = { ids, folded: ids.map(fold) };
    const matches = input.value ? matchesOf(input.value, ids, index.folded) : [];
    const names = shortIds(matches, 40);
    listing.show({
      topic: input.value,
      count: matches.length,
      rowAt: (k) => ({ cells: [names[k]], go: () => choose(matches[k]) }),
    });
    setText(byId("no-match"), input.value && matches.length === 0 ? "No id matches." : "");
    return matches;
  };
  input.oninput = search;
  input.onkeydown = (event) => {
    const [best] = event.key === "Enter" ? search() : [];
    if (best === undefined) return;
    // A phone's keyboard would hide the map.
    if (matchMedia("(pointer: coarse)").matches) input.blur();
    choose(best);
  };
}

/**
 * The id as typed comes first, then those that differ only in case, then those that begin so.
 *
 * @param {string} query
 * @param {string[]} ids
 * @param {string[]} folded
 */
function matchesOf(query, ids, folded) {
  const wanted = fold(query.trim());
  /** @type {string[][]} */
  const ranks = [[], [], [], []];
  folded.forEach((id, node) => {
    const at = id.indexOf(wanted);
    if (at >= 0) {
      ranks[ids[node] === query ? 0 : id === wanted ? 1 : at === 0 ? 2 : 3].push(ids[node]);
    }
  });
  return ranks.flat();
}

/** @param {string} text Loses its case and accents. */
function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}
