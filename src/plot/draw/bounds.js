// @ts-check
/** @import { Scene } from "../scene.ts" */
import { boxAround, grownTowards } from "./camera.js";

/**
 * The box around all places of a scene, with the other places of ambiguous ones that lie near.
 *
 * @param {Scene} scene
 * @param {Float64Array | null} [more]
 */
export function boundsOf({ coordinates, truth, paths, dim, alternative }, more) {
  const places = [coordinates, truth, paths?.coordinates, more], box = boxAround(places, dim);
  const others = paths?.alternative ?? alternative;
  return others ? grownTowards(box, boxAround([...places, others], dim)) : box;
}
