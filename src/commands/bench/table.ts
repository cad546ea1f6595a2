import { csvCell } from "../../io/cell.ts";
import type { Report } from "../../result.ts";
import { figure } from "../terminal.ts";
import { anchorCount, type Case, methodLabel, radioRange } from "./cases.ts";
import type { Measurement } from "./measure.ts";

type Cell = string | number | null | undefined;
type Reading = (report: Report) => number | undefined;

interface Column {
  name: string;
  width: number;
  value: (row: Case, measurement: Measurement) => Cell;
  /** How a number is shown to a person. CSV has every digit. */
  shown?: (value: number) => string;
}

function mean(reports: Report[], read: Reading): number {
  return reports.reduce((sum, report) => sum + (read(report) ?? NaN), 0) / reports.length;
}

const scientific = (value: number) => value.toExponential(1);
const hundredths = (value: number) => value.toFixed(2);

/** Pooled over the seeds as the paper does: the root of the mean square. */
function rmsd(name: "sdp" | "refined" | "scaled"): Column {
  const squared: Reading = (report) => (report.rmsd?.[name] ?? NaN) ** 2;
  const value: Column["value"] = (_, { reports }) => Math.sqrt(mean(reports, squared));
  return { name: `rmsd_${name}`, width: 7, value, shown: scientific };
}

function seconds(name: string, read: Reading): Column {
  const value: Column["value"] = (_, { reports }) => mean(reports, read);
  return { name: `${name}_s`, width: 7, value, shown: hundredths };
}

function stages(...names: string[]): Reading {
  return (report) => names.reduce((sum, name) => sum + (report.stages[name] ?? 0), 0);
}

function published(name: string, k: number, shown: Column["shown"]): Column {
  return { name: `paper_${name}`, width: 7, value: (row) => row.paper?.figures?.[k], shown };
}

function remarks({ method, paper }: Case, { reports, failure }: Measurement): string {
  const lost = reports.reduce((sum, { nodes }) => sum + nodes.unlocated, 0);
  const statuses = reports.map(({ sdp }) => sdp?.status ?? "skipped").filter((status) =>
    !["optimal", "stopped-early", "skipped"].includes(status)
  );
  const all = [
    failure,
    ...reports.map((report) => report.method !== method && `by ${report.method}`),
    ...statuses,
    reports.some(({ fit }) => fit === "poor") && "poor fit",
    lost > 0 && `${lost} unlocated`,
    paper && !paper.figures && "paper: over 16 GB",
  ];
  return [...new Set(all.filter(Boolean))].join("; ");
}

/** Those whose positions `rmsd_sdp` has scored, which a search may have chosen among several. */
function relaxations(_: Case, { reports }: Measurement): Cell {
  const names = reports.map(({ method, sdp }) => {
    if (!sdp?.objectiveKind) return "none";
    return `${method}(${sdp.maxDegree ?? sdp.minDegree}) ${sdp.objectiveKind}`;
  });
  return [...new Set(names)].join(" + ") || null;
}

/** Scripts count on the order of those up to `remarks`, so new ones go at the end. */
const COLUMNS: Column[] = [
  { name: "sensors", width: 7, value: (row) => row.sensors },
  { name: "dim", width: 1, value: (row) => row.dim },
  { name: "layout", width: 10, value: (row) => row.layout },
  { name: "anchors", width: 6, value: anchorCount },
  { name: "range", width: 7, value: radioRange, shown: figure },
  { name: "sigma", width: 5, value: (row) => row.sigma },
  { name: "method", width: 10, value: methodLabel },
  { name: "solver", width: 7, value: (row) => row.solver },
  rmsd("sdp"),
  rmsd("refined"),
  rmsd("scaled"),
  seconds("prepare", stages("prepare")),
  seconds("relax", stages("relax", "patches", "stitch")),
  seconds("refine", stages("refine")),
  seconds("trust", stages("trust")),
  seconds("total", (report) => report.seconds),
  { name: "paper_method", width: 8, value: (row) => row.paper?.method },
  published("sdp", 0, scientific),
  published("refined", 1, scientific),
  published("s", 2, String),
  { name: "remarks", width: 0, value: remarks },
  { name: "seed", width: 4, value: (_, { seeds }) => seeds.length === 1 ? seeds[0] : null },
  { name: "noise", width: 8, value: (row) => row.noise ?? "relative" },
  { name: "objective", width: 9, value: (row) => row.objective ?? "auto" },
  { name: "relaxation", width: 20, value: relaxations },
  {
    name: "spread_weight",
    width: 7,
    value: (_, { reports }) => mean(reports, ({ sdp }) => sdp?.spreadWeight ?? undefined),
  },
  { name: "gap", width: 7, value: (_, { reports }) => largestGap(reports) },
];

function largestGap(reports: Report[]): Cell {
  const gaps = reports.flatMap(({ sdp }) => sdp?.objectiveKind ? [sdp.gap] : []);
  return gaps.length > 0 ? Math.max(...gaps) : null;
}

/** For a person: what describes a row, then its figures. */
const SHOWN = (
  "sensors dim layout anchors range noise sigma seed method objective solver relaxation rmsd_sdp " +
  "rmsd_refined rmsd_scaled prepare_s relax_s refine_s trust_s total_s paper_method paper_sdp " +
  "paper_refined paper_s remarks"
).split(" ");

/** Columns have fixed widths, so that a row can be printed before the next is known. */
export class Table {
  readonly #columns: Column[];
  readonly #isCsv: boolean;

  /** CSV always has every column; a person sees only those that tell something. */
  constructor(cases: Case[], { csv = false, eachSeed }: { csv?: boolean; eachSeed?: boolean }) {
    const tells: Record<string, unknown> = {
      seed: eachSeed,
      noise: cases.some((row) => row.noise === "absolute"),
      objective: cases.some((row) => row.objective),
      rmsd_scaled: cases.some((row) => anchorCount(row) <= row.dim),
      paper: cases.some((row) => row.paper),
    };
    const isShown = (name: string): unknown =>
      name in tells ? tells[name] : tells.paper || !name.startsWith("paper_");
    this.#isCsv = csv;
    this.#columns = csv
      ? COLUMNS
      : SHOWN.filter(isShown).map((name) => COLUMNS.find((column) => column.name === name)!);
  }

  header(): string {
    return this.#join(this.#columns.map(({ name }) => name));
  }

  line(row: Case, measurement: Measurement): string {
    return this.#join(this.#columns.map(({ value, shown = String }) => {
      const cell = value(row, measurement) ?? NaN;
      if (typeof cell === "string") return cell;
      if (Number.isNaN(cell)) return this.#isCsv ? "" : "-";
      return this.#isCsv ? String(cell) : shown(cell);
    }));
  }

  #join(cells: string[]): string {
    if (this.#isCsv) return cells.map(csvCell).join(",");
    const padded = this.#columns.map(({ name, width }, k) =>
      width ? cells[k].padStart(Math.max(width, name.length)) : cells[k]
    );
    return padded.join("  ").trimEnd();
  }
}
