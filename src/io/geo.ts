import geographiclib from "geographiclib-geodesic";
import type { GeoFrame, Points } from "../network/types.ts";

/** Of the Earth, in metres. */
export const MEAN_RADIUS = 6_371_008.8;

type Triple = [number, number, number];
/** Takes one point; its third coordinate is NaN where it has none. */
type Mapping = (point: Triple) => Triple;

const DEGREE = Math.PI / 180;

/**
 * A frame centred on the points, of which one at least has a latitude and longitude. In 2D it is
 * for distances along the ground, and in 3D for straight lines.
 */
export async function frameAround(geographic: Points): Promise<GeoFrame> {
  const centre = centreOf(geographic);
  const [forward, back] = geographic.dim === 2 ? equidistant(centre) : await cartesian(centre);
  return {
    toLocal: (points) => ({
      ...mapped(points, forward),
      ...geographic.dim === 3 && { latitude: centre[0] },
    }),
    toGeographic: (points) => mapped(points, (point) => rounded(back(point))),
  };
}

/** The mean of the upward directions knows no 180° meridian and no pole. */
function centreOf({ dim, coordinates }: Points): Triple {
  const sum = [0, 0, 0];
  let altitudes = 0;
  let count = 0;
  for (let at = 0; at < coordinates.length; at += dim) {
    if (Number.isNaN(coordinates[at])) continue;
    axesAt(coordinates[at], coordinates[at + 1])[2].forEach((value, k) => sum[k] += value);
    if (dim === 2 || Number.isNaN(coordinates[at + 2])) continue;
    altitudes += coordinates[at + 2];
    count++;
  }
  const lat = Math.atan2(sum[2], Math.hypot(sum[0], sum[1])) / DEGREE;
  return [lat, Math.atan2(sum[1], sum[0]) / DEGREE, count > 0 ? altitudes / count : 0];
}

/** East, north and up, in Earth-centred coordinates. */
function axesAt(lat: number, lon: number): Triple[] {
  const [sinLat, cosLat] = [Math.sin(lat * DEGREE), Math.cos(lat * DEGREE)];
  const [sinLon, cosLon] = [Math.sin(lon * DEGREE), Math.cos(lon * DEGREE)];
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}

/** The azimuthal equidistant projection: at a radius r, no distance is off by over (r/R)²/6. */
function equidistant([lat0, lon0]: Triple): [Mapping, Mapping] {
  const earth = geographiclib.Geodesic.WGS84;
  const forward: Mapping = ([lat, lon, alt]) => {
    const { s12, azi1 } = earth.Inverse(lat0, lon0, lat, lon);
    return [s12! * Math.sin(azi1! * DEGREE), s12! * Math.cos(azi1! * DEGREE), alt];
  };
  const back: Mapping = ([x, y, z]) => {
    const { lat2, lon2 } = earth.Direct(lat0, lon0, Math.atan2(x, y) / DEGREE, Math.hypot(x, y));
    return [lat2!, lon2!, z];
  };
  return [forward, back];
}

/**
 * Earth-centred coordinates, turned to east, north and up. The origin is on the ellipsoid, so z is
 * the altitude less the Earth's drop. A point with no height is put at the centre's altitude.
 */
async function cartesian([lat0, lon0, alt0]: Triple): Promise<[Mapping, Mapping]> {
  const { default: proj4 } = await import("proj4");
  const geocentric = proj4("+proj=longlat +datum=WGS84", "+proj=geocent +datum=WGS84 +units=m");
  const origin = geocentric.forward([lon0, lat0, 0]);
  const axes = axesAt(lat0, lon0);
  const forward: Mapping = ([lat, lon, alt]) => {
    const east = lon > 180 ? lon - 360 : lon < -180 ? lon + 360 : lon;
    const point = geocentric.forward([east, lat, Number.isNaN(alt) ? alt0 : alt]);
    const [x, y, z] = axes.map((axis) =>
      axis.reduce((sum, value, k) => sum + value * (point[k] - origin[k]), 0)
    );
    return [x, y, Number.isNaN(alt) ? NaN : z];
  };
  const back: Mapping = ([x, y, z]) => {
    const up = Number.isNaN(z) ? alt0 - (x * x + y * y) / (2 * MEAN_RADIUS) : z;
    const point = origin.map((value, k) =>
      value + x * axes[0][k] + y * axes[1][k] + up * axes[2][k]
    );
    const [lon, lat, alt] = geocentric.inverse(point);
    return [lat, lon, Number.isNaN(z) ? NaN : alt];
  };
  return [forward, back];
}

/** To a tenth of a micrometre, so that an anchor comes back with the digits that it was given. */
function rounded([lat, lon, alt]: Triple): Triple {
  return [Number(lat.toFixed(12)), Number(lon.toFixed(12)), Number(alt.toFixed(7))];
}

/** A point with no place on the map keeps its height as it is. */
function mapped(points: Points, mapping: Mapping): Points {
  const { ids, dim, coordinates, sigma, offset, error, wereLevel } = points;
  const result = new Float64Array(coordinates.length);
  for (let at = 0; at < coordinates.length; at += dim) {
    const point: Triple = [
      coordinates[at],
      coordinates[at + 1],
      dim === 3 ? coordinates[at + 2] : NaN,
    ];
    const image = Number.isFinite(point[0] + point[1]) ? mapping(point) : [NaN, NaN, point[2]];
    result.set(image.slice(0, dim), at);
  }
  const columns = { ...sigma && { sigma }, ...offset && { offset }, ...error && { error } };
  return { ids, dim, coordinates: result, ...columns, ...wereLevel && { wereLevel } };
}
