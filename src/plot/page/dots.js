// @ts-check
/** @import { Crowd, Sheet } from "../draw/sheet.js" */
import { DOT_OPACITY, STYLES } from "../draw/styles.js";

/** @type {ImageData | undefined} Kept between frames. */
let dotImage;

/**
 * Writes dense crowds straight into the pixels, over whatever the panel held. A canvas path of
 * 100,000 circles would be too slow to drag.
 *
 * @param {CanvasRenderingContext2D} context With its origin at the panel's corner.
 * @param {Sheet} sheet
 * @param {Crowd[]} crowds
 */
export function paintDots(context, { camera, points }, crowds) {
  const { a: zoom, e: left, f: top } = context.getTransform();
  const [width, height] = [Math.ceil(camera.width * zoom), Math.ceil(camera.height * zoom)];
  if (dotImage?.width !== width || dotImage.height !== height) {
    dotImage = new ImageData(width, height);
  }
  const pixels = dotImage.data;
  pixels.fill(0);
  for (const { style, nodes, radius } of crowds) {
    const colour = parseInt(STYLES[style].fill?.slice(1) ?? "", 16);
    const red = colour >> 16, green = colour >> 8 & 255, blue = colour & 255;
    const { reach, offsets, opacities } = stampOf(radius * zoom, width);
    for (let k = 0; k < nodes.length; k++) {
      const x = points[2 * nodes[k]] * zoom | 0, y = points[2 * nodes[k] + 1] * zoom | 0;
      if (x < reach || y < reach || x + reach >= width || y + reach >= height) continue;
      for (let s = 0; s < offsets.length; s++) {
        const at = 4 * (y * width + x + offsets[s]);
        // The pixels stay clear between the dots, for any floor plan below.
        const cover = pixels[at + 3] += (255 - pixels[at + 3]) * opacities[s];
        const share = 255 * opacities[s] / cover;
        pixels[at] += (red - pixels[at]) * share;
        pixels[at + 1] += (green - pixels[at + 1]) * share;
        pixels[at + 2] += (blue - pixels[at + 2]) * share;
      }
    }
  }
  context.putImageData(dotImage, left, top);
}

/**
 * The pixels of a soft-edged disc, as offsets in an image of this width.
 *
 * @param {number} radius
 * @param {number} width
 */
function stampOf(radius, width) {
  const reach = Math.ceil(radius);
  const offsets = [], opacities = [];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const cover = Math.min(1, radius + 0.5 - Math.hypot(x, y));
      if (cover < 0.1) continue;
      offsets.push(y * width + x);
      opacities.push(cover * DOT_OPACITY);
    }
  }
  return { reach, offsets, opacities };
}
