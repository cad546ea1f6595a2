// @ts-check
import { grouped } from "../draw/text.js";
import { element, setText } from "./dom.js";

/**
 * @typedef {object} Row
 * @property {string[]} cells
 * @property {() => void} [go] With it, the first cell is a link.
 * @property {boolean} [isMarked] As in trouble, or an outlier.
 * @property {string} [colour] Of a bar before the first cell.
 *
 * @typedef {object} Rows
 * @property {number} count
 * @property {(k: number) => Row} rowAt Asked only of those that are opened.
 * @property {string[]} [headings]
 * @property {unknown} [topic] With another one, the table closes to its first rows.
 */

const ROWS_A_PRESS = 500;

/**
 * A table whose first rows are open, and whose others a button opens. It changes only the cells that
 * differ, and none while its text is selected, so that a table in motion can be copied.
 */
export class Listing {
  /** @type {Rows} */
  #rows = { count: 0, rowAt: () => ({ cells: [] }) };
  #open = 0;
  #more = element("button");
  #table = /** @type {HTMLTableElement} */ (element("table"));
  #head = this.#table.createTHead();
  #body = this.#table.createTBody();

  /**
   * @param {HTMLElement} box
   * @param {number} first How many rows are open at first.
   */
  constructor(box, first) {
    this.box = box;
    this.first = this.#open = first;
    this.#more.className = "more";
    this.#more.onclick = () => {
      this.#open += ROWS_A_PRESS;
      this.#fill();
    };
    box.append(this.#table, this.#more);
    box.classList.add("listing");
    box.hidden = true;
    document.addEventListener("selectionchange", () => {
      if (box.classList.contains("held")) this.show(this.#rows);
    });
  }

  /** @param {Rows} rows */
  show(rows) {
    const isNew = rows.topic !== this.#rows.topic, selection = getSelection();
    const isSelected = selection?.type === "Range" &&
      selection.getRangeAt(0).intersectsNode(this.#table);
    this.#rows = rows;
    if (isNew) this.#open = this.first;
    this.box.classList.toggle("held", isSelected && !isNew);
    // A selection begins with a press.
    if (isNew || !(isSelected || this.#table.matches(":active"))) this.#fill();
  }

  #fill() {
    const { count, rowAt, headings } = this.#rows,
      shown = Math.min(count, this.#open),
      body = this.#body;
    this.box.hidden = count === 0;
    this.#head.hidden = !headings;
    fillRow(this.#head.rows[0] ?? this.#head.insertRow(), { cells: headings ?? [] }, "th");
    while (body.rows.length > shown) body.deleteRow(-1);
    for (let k = 0; k < shown; k++) fillRow(body.rows[k] ?? body.insertRow(), rowAt(k), "td");
    this.#more.hidden = shown === count;
    setText(this.#more, shown === count ? "" : `and ${grouped(count - shown)} more`);
  }
}

/**
 * @param {HTMLTableRowElement} row
 * @param {Row} content
 * @param {"th" | "td"} tag
 */
function fillRow(row, { cells, go, isMarked, colour }, tag) {
  row.classList.toggle("marked", !!isMarked);
  while (row.cells.length > cells.length) row.deleteCell(-1);
  cells.forEach((text, k) => {
    const cell = row.cells[k] ?? row.appendChild(element(tag)), isLink = k === 0 && !!go;
    if (isLink !== !!cell.firstElementChild) {
      cell.replaceChildren(...isLink ? [element("button")] : []);
    }
    setText(cell.firstElementChild ?? cell, text);
    if (isLink) /** @type {HTMLElement} */ (cell.firstElementChild).onclick = go;
  });
  if (colour) row.cells[0].style.borderLeft = `8px solid ${colour}`;
}
