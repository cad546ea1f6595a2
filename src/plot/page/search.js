// @ts-check
import { grouped, shortened } from "../draw/text.js";
import { byId, element } from "./dom.js";

const MOST_MATCHES = 8;

/**
 * Lists the ids that hold what is typed. Enter takes the first, a click any other.
 *
 * @param {string[]} ids
 * @param {(node: number) => void} choose
 */
export function listenToSearch(ids, choose) {
  const input = /** @type {HTMLInputElement} */ (byId("search"));
  const folded = ids.map(fold);
  const search = () => input.value ? matchesOf(input.value, ids, folded) : [];
  input.oninput = () => {
    const matches = search();
    const buttons = matches.slice(0, MOST_MATCHES).map((node) => {
      const button = element("button", shortened(ids[node], 40));
      button.onclick = () => choose(node);
      return button;
    });
    const rest = matches.length - buttons.length;
    const none = input.value && matches.length === 0 ? "No id matches." : "";
    byId("matches").replaceChildren(
      ...buttons,
      rest > 0 ? `and\u00a0${grouped(rest)}\u00a0more` : none,
    );
  };
  input.onkeydown = (event) => {
    const [best] = event.key === "Enter" ? search() : [];
    if (best !== undefined) choose(best);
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
  /** @type {number[][]} */
  const ranks = [[], [], [], []];
  folded.forEach((id, node) => {
    const at = id.indexOf(wanted);
    if (at >= 0) ranks[ids[node] === query ? 0 : id === wanted ? 1 : at === 0 ? 2 : 3].push(node);
  });
  return ranks.flat();
}

/** @param {string} text Loses its case and accents. */
function fold(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}
