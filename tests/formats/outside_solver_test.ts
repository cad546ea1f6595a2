import assert from "node:assert/strict";
import { outsideSolver } from "../../src/io/outside_solver.ts";
import { judge } from "../../src/io/outside/judge.ts";
import {
  decode,
  inFolder,
  KNOWN_SDP,
  namesIn,
  near,
  needs,
  script,
  sdp,
  until,
} from "./support.ts";

for (const name of ["sdpa", "csdp"]) {
  const solve = outsideSolver(name, { threads: 1 });
  const installed = needs(name);

  Deno.test(`${name} returns y and Z in our convention, past four digits`, installed, async () => {
    const { status, objective, dualObjective, iterations, y, dual } = await solve(KNOWN_SDP);
    assert.equal(status, "optimal");
    assert.ok(iterations > 0);
    assert.deepEqual(dual.map((block) => block.length), [1, 4, 2]);
    const found = [objective, dualObjective, ...y, ...dual.flatMap((block) => [...block])];
    [12, 12, 3, 5, -1 / 3, 2, 0.5, 0.5, 0.5, 0.5, 3, 0]
      .forEach((expected, k) => near(found[k], expected, 1e-6));
  });

  Deno.test(`${name} reads past our comments, however long their text`, installed, async () => {
    near((await solve({ ...KNOWN_SDP, comment: ["é1".repeat(500)] })).objective, 12);
  });

  Deno.test(`${name} tells which side is infeasible`, installed, async () => {
    const clash = sdp([1], [-2], [[1, 0, 0, 0, 1], [0, 0, 0, 0, 1], [1, 0, 1, 1, -1]]);
    const unbounded = sdp([-1], [2], [[1, 0, 0, 0, 1], [1, 0, 1, 1, 1], [0, 0, 0, 1, 1]]);
    assert.equal((await solve(clash)).status, "primal-infeasible");
    assert.equal((await solve(unbounded)).status, "dual-infeasible");
  });

  Deno.test(`${name} gives a usable point where there is no interior`, installed, async () => {
    // [1 x; x Y] ⪰ 0, with x exactly 0.3 from 0 and 0.7 from 1.
    const equal = (at, anchor, distance) =>
      [1, -1].flatMap((sign, k) =>
        [[2, 1], [1, -2 * anchor], [0, distance ** 2 - anchor ** 2]]
          .map(([matrix, value]) => [matrix, 1, at + k, at + k, sign * value])
      );
    const block = [[0, 0, 0, 0, -1], [1, 0, 0, 1, 1], [2, 0, 1, 1, 1]];
    const { status, y } = await solve(
      sdp([0, 0], [2, -4], [...block, ...equal(0, 0, 0.3), ...equal(2, 1, 0.7)]),
    );
    assert.match(status, /optimal/);
    near(y[0], 0.3);
  });
}

Deno.test("the numbers overrule a program's word, in both directions", () => {
  const blocks = (...lists) => lists.map((list) => Float64Array.from(list));
  const exact = {
    y: Float64Array.of(3, 5, -1 / 3),
    slack: blocks([0], [1, -1, -1, 1], [0, 3]),
    dual: blocks([2], [0.5, 0.5, 0.5, 0.5], [3, 0]),
  };
  const status = (claim, change) => judge(KNOWN_SDP, { ...exact, claim, ...change }).status;
  assert.equal(status("stalled"), "optimal");
  assert.equal(status("stalled", { y: Float64Array.of(3.0001, 5, -1 / 3) }), "almost-optimal");
  // Each keeps the gap at zero and breaks one side's equations.
  assert.equal(status("optimal", { y: Float64Array.of(5, 4, -1 / 3) }), "stalled");
  assert.equal(
    status("optimal", { dual: [...exact.dual.slice(0, 2), ...blocks([3, 1])] }),
    "stalled",
  );
  assert.equal(status("iteration-limit", { y: Float64Array.of(NaN, 5, 0) }), "iteration-limit");
});

/** Solves a small problem in a process whose PATH and temporary folder are inside `folder`. */
function solveWithStandIn(folder, name, shell) {
  for (const part of ["bin", "tmp"]) Deno.mkdirSync(`${folder}/${part}`, { recursive: true });
  if (shell) {
    Deno.writeTextFileSync(`${folder}/bin/${name}`, `#!/bin/sh\n${shell}`, { mode: 0o755 });
  }
  return script(
    `import { outsideSolver } from "SRC/io/outside_solver.ts";
    import { parseSdpa } from "SRC/io/sdpa.ts";
    await outsideSolver("${name}")(parseSdpa("1\\n1\\n1\\n1\\n1 1 1 1 1", "a"))
      .catch((error) => console.log(error.name, error.message));`,
    { env: { PATH: `${folder}/bin`, TMPDIR: `${folder}/tmp` } },
  ).spawn();
}

Deno.test(
  "a missing or failing program is explained, and leaves nothing",
  inFolder(async (folder) => {
    const cutShort = String
      .raw`printf 'phase.value = pdOPT\nIteration = 3\nxVec = \n{+1.0}\n' >"$4"`;
    for (
      const [name, shell, message] of [
        ["sdpa", null, /^SolverError .*apt install sdpa/],
        ["csdp", null, /^SolverError .*apt install coinor-csdp/],
        ["csdp", "echo no memory; exit 205", /^SolverError .*exit code 205: "no memory"/],
        ["sdpa", "kill -9 $$", /^SolverError .*ended by SIGKILL/],
        ["sdpa", cutShort, /^SolverError .*no usable solution/],
      ]
    ) {
      assert.match(decode((await solveWithStandIn(folder, name, shell).output()).stdout), message);
      assert.deepEqual(namesIn(`${folder}/tmp`), []);
    }
  }),
);

Deno.test(
  "a signal ends the program too, and removes its folder",
  inFolder(async (folder) => {
    // The program holds a FIFO open, so the reader sees its end only once the program has gone.
    new Deno.Command("mkfifo", { args: [`${folder}/alive`] }).outputSync();
    const reader = new Deno.Command("cat", { args: [`${folder}/alive`] }).output();
    const child = solveWithStandIn(
      folder,
      "sdpa",
      `exec 3>"${folder}/alive"; : >"${folder}/started"; /bin/sleep 5 3>&-; echo survived >&3`,
    );
    await until(() => namesIn(folder).includes("started"));
    child.kill("SIGTERM");
    assert.equal((await child.output()).code, 143);
    assert.equal(decode((await reader).stdout), "");
    assert.deepEqual(namesIn(`${folder}/tmp`), []);
  }),
);
