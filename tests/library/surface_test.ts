// Scripts and programs depend on these names. Add to the lists; never rename or remove.
import assert from "node:assert/strict";
import { program } from "../../src/commands/program.ts";
import { deno, EXAMPLE, ROOT, sfsdp } from "../commands/harness.ts";

const words = (text) => text.trim().split(/\s+/).sort();

const EXPORTS = `
  InputError SolverError localize track toRecords analyze generate evaluate solveSdp
  readRanges readLog readPoints readMat readSdp
  writePositions writeResiduals writePlot writeRanges writePoints writeMat writeSdp
  Evaluation GenerateOptions LocalizeOptions Points PointsInput Position Progress Ranges
  RangesInput SdpProblem SdpSolution Solution TestProblem Log Track TrackOptions
  follow Fix FollowOptions HeardInput
  localizeEach readGroups writeReadings writeAdjustment
  plan Plan PlanOptions Site readSite writeSite Path PathInput PathEvaluation readPath`;

const FLAGS = {
  localize:
    `anchors dim truth format columns pattern unit missing output residuals plot report export-sdp noise
    sigma loss offset scale height frame side method min-degree max-degree objective solver
    kind speed path-loss no-refine initial errors threads seed max-memory strict quiet verbose
    by readings adjustment derive digits site tape save-site floor-plan extent output-format`,
  track:
    `baud send wait serve anchors dim follow format columns pattern unit missing output residuals plot report noise sigma
    loss offset scale height frame side kind speed path-loss digits threads max-memory strict quiet verbose
    site tape save-site floor-plan extent replay output-format`,
  plan:
    `area walls step anchors site sigma kind path-loss height reach add target mount-height output
    plot digits max-memory quiet verbose floor-plan extent`,
  analyze:
    "anchors dim truth format columns pattern unit missing kind speed path-loss min-degree json",
  evaluate: "truth anchors align no-align json lag plot",
  generate: "out sensors points dim range sigma noise layout anchors seed quiet",
  bench: `sensors dim layout anchors range sigma seeds method solver min-degree max-degree preset
    noise objective each-seed no-refine csv dry-run threads max-memory quiet`,
  sdp: "tolerance max-iterations solution threads max-memory verbose",
  doctor: "json",
  completions: "",
};

Deno.test("the exported names stay, and each has an example", async () => {
  const { nodes } = JSON.parse((await deno(["doc", "--json", "mod.ts"], { cwd: ROOT })).out);
  const [{ symbols }] = Object.values(nodes);
  assert.deepEqual(symbols.map(({ name }) => name).sort(), words(EXPORTS));
  const manual = Deno.readTextFileSync(`${ROOT}/docs/library.md`);
  for (const { name, declarations } of symbols) {
    assert(declarations[0].jsDoc?.tags?.some(({ kind }) => kind === "example"), name);
    assert(manual.includes(`\`${name}`), `docs/library.md lacks ${name}`);
  }
});

Deno.test("the commands and flags stay, and each is in the manual", () => {
  const manual = Deno.readTextFileSync(`${ROOT}/docs/commands.md`);
  const { commands } = program();
  assert.deepEqual(commands.map((command) => command.name()), Object.keys(FLAGS));
  for (const command of commands) {
    const flags = command.options.map(({ long }) => long.slice(2));
    assert.deepEqual(words(flags.join(" ")), words(FLAGS[command.name()]));
    const section = manual.split(`\n## ${command.name()}\n`)[1].split("\n## ")[0];
    for (const flag of flags) assert(section.includes(`--${flag}`), `${command.name()} --${flag}`);
  }
});

Deno.test("the output columns stay", async () => {
  const header = async (...args) => (await sfsdp(args)).out.split("\n")[0];
  assert.equal(await header("localize", ...EXAMPLE), "id,x,y,status,error");
  assert.equal(
    await header("localize", "examples/molecule/bounds.csv", "--dim", "3"),
    "id,x,y,z,status,error",
  );
  assert.equal(
    await header("localize", ...EXAMPLE, "-o", "/dev/null", "--residuals", "-"),
    "from,to,distance,fitted,residual,standardized,outlier",
  );
  assert.equal(await header("track", "examples/walk/log.csv"), "time,id,x,y,status,error");
  const plan = ["plan", "--area", "0,0,9,7", "--sigma", "0.1", "--step", "1"];
  assert.equal(await header(...plan, "--anchors", "examples/anchors.csv"), "x,y,anchors,error");
  assert.equal(await header(...plan, "--add", "3"), "id,x,y");
  assert.equal(
    await header("bench", "--csv", "--dry-run"),
    "sensors,dim,layout,anchors,range,sigma,method,solver,rmsd_sdp,rmsd_refined,rmsd_scaled," +
      "prepare_s,relax_s,refine_s,trust_s,total_s,paper_method,paper_sdp,paper_refined,paper_s,remarks," +
      "seed,noise,objective,relaxation,spread_weight,gap",
  );
});
