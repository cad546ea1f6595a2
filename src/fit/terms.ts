/** From a model to its unknowns and its terms. */

import { kindOf } from "../kinds/mod.ts";
import type { Bias } from "../model/bias/bias.ts";
import { StationConstants } from "../model/bias/constants.ts";
import { lastingErrors, LastingTerm } from "../model/bias/lasting.ts";
import {
  commonOffset,
  OFFSET,
  OWN_OFFSETS,
  ownOffsets,
  tagOffsets,
} from "../model/bias/offsets.ts";
import { blockedSpells } from "../model/bias/spells.ts";
import { JointPrior } from "../model/gaussian_prior.ts";
import type { Model, Terms } from "../model/model.ts";
import { MotionTerm } from "../model/motion.ts";
import { AnchorPrior, HeldSize, priorOfBlock } from "../model/priors.ts";
import type { RangeTerm } from "../model/ranges.ts";
import { SiteLoading } from "../model/site_errors.ts";
import { TapeTerm } from "../model/tape.ts";
import type { Term } from "../model/term.ts";
import { type Block, NUMBERED, Variables } from "../model/variables.ts";
import { anchorsOf } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";

export function termsOf(model: Model): Terms {
  const { network, names = NUMBERED, anchorSigma, heldSpreads = {} } = model,
    kind = kindOf(network);
  const biases = biasesOf(model);
  if (hasConstants(model) && !biases.some(({ block }) => block.name === OWN_OFFSETS)) {
    const current = () => ({
      points: variables.pointsIn(ranges.state),
      size: lasting?.process.size ?? ranges.typicalSigma,
    });
    biases.push(new StationConstants(network, () => kind.offsets.owners(network), current));
  }
  const factors = (model.scale ? kind.factors : []).map((block): Block =>
    block.name in heldSpreads
      ? { ...block, role: "held", spread: heldSpreads[block.name] }
      : network.paths && block.shrinksPaths
      ? { ...block, role: "held" }
      : block
  );
  const site = model.siteErrors && new SiteLoading(model.siteErrors, network, names);
  const blocks = [...biases.map(({ block }) => block), ...factors];
  if (site) blocks.push(site.block);
  const variables = new Variables(network.count, names, blocks);

  const own = anchorSigma ? { ...network, known: network.known.slice() } : network;
  const ranges: RangeTerm = new kind.Term(own, variables, biases);
  const motion = model.motion && new MotionTerm(network, model.motion);
  const anchors = anchorSigma && new AnchorPrior(own, anchorSigma);
  const exact = anchors && motion && anchorsOf(network).filter((node) => !anchorSigma[node]);
  const isSizeOpen = exact && exact.length < 2 && !model.tapes &&
    factors.some(({ role }) => role === "fit");
  const size = isSizeOpen ? new HeldSize(anchors, exact[0]) : undefined;
  const ofBlocks = variables.blocks.filter(({ spread }) => spread).map((block) =>
    priorOfBlock(block, variables, scratchOf(network))
  );
  const joint = model.priors?.map((prior) => new JointPrior(prior, variables)) ?? [];
  const ofBiases: Term[] = biases.filter(({ prior }) => prior).map((bias) =>
    bias.prior!(variables, joint.flatMap(({ places }) => places))
  );
  const lasting = ofBiases.find((term) => term instanceof LastingTerm);

  const free = anchors ? network.free.slice() : network.free;
  for (const at of anchors?.places ?? []) free[variables.nodeAt(at)] |= 1 << at % 3;
  const all: Term[] = [ranges], tape = model.tapes && new TapeTerm(model.tapes, variables);
  for (const terms of [[motion], ofBiases, [anchors, size, tape], ofBlocks, joint]) {
    for (const term of terms) if (term) all.push(term);
  }
  const held = ofBlocks.filter(({ isHeld }) => isHeld);
  return { variables, biases, all, ranges, motion, lasting, held, joint, tape, site, free };
}

function biasesOf(model: Model): Bias[] {
  const { network, names = NUMBERED, lasting, spells } = model, kind = kindOf(network);
  // A sole tag's own goes into the level or into the stations' gains, unless both are known.
  const least = model.conversion?.delays && !model.scale ? 1 : 2;
  // Eliminated after the stations' offsets, those of the tags would all be tied together.
  const biases = network.paths && kind.paths.gain
    ? tagOffsets(network, kind.offsets.tagSpread, least)
    : [];
  biases.push(...offsetsOf(model), ...kind.biases(network, names));
  if (lasting) biases.push(lastingErrors(network, names, lasting));
  if (spells?.length) biases.push(blockedSpells(spells, network));
  for (const source of model.biases ?? []) biases.push(source(network, names));
  return biases;
}

/**
 * To a lone event a receiver's constant is noise like any other. It matters where many events add
 * up to one estimate: of a receiver's place, or of the speed.
 */
function hasConstants({ network, lasting, scale }: Model): boolean {
  if (network.paths) return !!lasting;
  const receivers = kindOf(network).receivers?.(network);
  return !!receivers?.some((isReceiver, node) => isReceiver && (scale || network.free[node]));
}

/** None or one. */
export function offsetsOf(
  { network, names = NUMBERED, offset, timekeeper, heldSpreads, constants, conversion }: Model,
): Bias[] {
  const { offsets: { owners, areRelative, spread }, paths: { gain } } = kindOf(network);
  if (constants) return [ownOffsets(network, names, owners(network), constants)];
  if (!offset && network.paths && gain && !conversion?.delays) {
    return [{ ...ownOffsets(network, names, owners(network), gain), describe: undefined }];
  }
  if (offset !== "each") return offset ? [commonOffset(network, heldSpreads?.[OFFSET])] : [];
  const stations = owners(network).filter((node, k) =>
    !areRelative || (timekeeper === undefined ? k > 0 : names.node(node) !== timekeeper)
  );
  return [ownOffsets(network, names, stations, spread)];
}
