import { type Markup, markup } from "../markup.ts";
import type { Residuals, Solution } from "../result.ts";
import { roundDown } from "./draw/axes.js";
import { INK, STYLES } from "./draw/styles.js";
import { counted, grouped, measure } from "./draw/text.js";
import { residualsAsRead } from "./readings.ts";
import type { Scene } from "./scene.ts";

/** Equal bins from −reach to reach. The outermost two also hold everything beyond. */
export interface Bins {
  standardized: boolean;
  reach: number;
  inliers: Int32Array;
  outliers: Int32Array;
}

const BIN_COUNT = 40;
const CHART = { width: 260, height: 90, left: 20 };

/** Bins the standardized residuals, or the `plain` ones where most have no standard deviation. */
export function binResiduals(residuals: Residuals, plain: Float64Array): Bins {
  const standardized = 2 * countFinite(residuals.standardized) > countFinite(plain);
  const values = standardized ? residuals.standardized : plain;
  const largest = plain.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  const reach = standardized ? 5 : roundDown(2.5 * largest || 1);
  const inliers = new Int32Array(BIN_COUNT), outliers = new Int32Array(BIN_COUNT);
  values.forEach((value, k) => {
    if (Number.isNaN(value)) return;
    const bin = Math.floor((value / reach + 1) * BIN_COUNT / 2);
    (residuals.outlier[k] ? outliers : inliers)[Math.max(0, Math.min(bin, BIN_COUNT - 1))]++;
  });
  return { standardized, reach, inliers, outliers };
}

export function histogram(
  { residuals, report }: Solution,
  { words, readings: { notation } }: Scene,
): Markup {
  const residual = residualsAsRead(residuals, report), { reading } = words;
  const bins = binResiduals(residuals, residual.map((own) => own * notation.residualFactor));
  const tallest = Math.max(...bins.inliers.map((count, k) => count + bins.outliers[k]));
  if (tallest === 0) return markup`<p>No ${reading} joins two placed nodes.</p>`;
  const { width, height, left } = CHART;
  const ticks = [-1, 0, 1].map((side) =>
    markup`<text x="${(side + 1) * width / 2}" y="${height + 14}">\
${measure(side * bins.reach, "").replace(/^-/, "−")}</text>`
  );
  const scale = bins.standardized ? "standard deviations" : notation.residualUnit || "input units";
  return markup`<svg id="histogram" viewBox="${-left} -16 ${width + 2 * left} ${height + 48}" \
role="img" aria-label="Histogram of residuals" font-size="11" fill="${INK}">
<text y="-5">${counted(tallest, reading)}</text>
<path d="M0,0H${width}" stroke="#dddddd"/>
${Array.from(bins.inliers, (_, k) => bar(bins, k, tallest, reading))}
<path d="M0,${height}v4v-4H${width / 2}v4v-4H${width}v4" fill="none" stroke="${INK}"/>
<g text-anchor="middle">${ticks}
<text x="${width / 2}" y="${height + 28}">measured − fitted (${scale})</text></g>
</svg>
${bins.standardized && markup`<p class="hint">The end bars include all beyond.</p>`}`;
}

function bar({ inliers, outliers }: Bins, k: number, tallest: number, noun: string): Markup {
  const width = CHART.width / BIN_COUNT;
  // A single range among a million still shows.
  const heightOf = (count: number) => count && Math.max(1.5, CHART.height * count / tallest);
  const [lower, upper] = [heightOf(inliers[k]), heightOf(outliers[k])];
  const rect = (top: number, height: number, fill?: string) =>
    height > 0 && markup`<rect x="${k * width}" y="${CHART.height - top}" width="${width - 0.7}" \
height="${height}" fill="${fill}"/>`;
  return markup`<g><title>${counted(inliers[k] + outliers[k], noun)}, \
${grouped(outliers[k])} of them outliers</title>\
${rect(lower, lower, STYLES.located.fill)}${rect(lower + upper, upper, STYLES.outlier.stroke)}</g>`;
}

function countFinite(values: Float64Array): number {
  return values.reduce((count, value) => count + Number(Number.isFinite(value)), 0);
}
