import { join } from "node:path";
import { SolverError } from "../errors.ts";
import { withCleanUp } from "../runtime/mod.ts";
import type { SdpProblem, SdpSolver } from "../sdp/problem.ts";
import { printable } from "./cell.ts";
import { csdp } from "./outside/csdp.ts";
import { judge } from "./outside/judge.ts";
import { type Answer, PROBLEM_FILE, SOLUTION_FILE } from "./outside/program.ts";
import { sdpa } from "./outside/sdpa.ts";
import { formatSdpa } from "./sdpa.ts";
import { writeFiles } from "./write/atomic.ts";
import { reasonOf } from "./write/target.ts";

const PROGRAMS = { sdpa, csdp };
type Name = keyof typeof PROGRAMS;

/**
 * Solves with the installed program, in a temporary folder that is removed however the run ends.
 */
export function outsideSolver(name: Name, options: { threads?: number } = {}): SdpSolver {
  return async (problem) => {
    const started = performance.now();
    const job = new Job(name, options.threads);
    const answer = await withCleanUp(() => job.solve(problem), () => job.cleanUp());
    return { ...judge(problem, answer), seconds: (performance.now() - started) / 1000 };
  };
}

class Job {
  #folder?: string;
  #child?: Deno.ChildProcess;

  constructor(readonly name: Name, readonly threads?: number) {}

  async solve(problem: SdpProblem): Promise<Answer> {
    const program = PROGRAMS[this.name];
    const folder = this.#makeFolder();
    await writeFiles([
      { path: join(folder, PROBLEM_FILE), content: formatSdpa(problem) },
      { path: join(folder, program.parameterFile), content: [program.parameters] },
    ]);
    const { code, signal, stdout, stderr } = await this.#start(folder).output();
    this.#child = undefined;
    const log = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join("\n");
    const solution = await Deno.readTextFile(join(folder, SOLUTION_FILE)).catch(() => "");
    const answer = signal ? null : program.read({ code, log, solution }, problem);
    if (answer?.y.every(Number.isFinite)) return answer;
    const lastWords = log.trim().split(/\s*\n\s*/).slice(-2).join(" ");
    throw new SolverError(
      `${this.name} gave no usable solution for ${problem.cost.length} variables ` +
        `(${signal ? `ended by ${signal}` : `exit code ${code}`}` +
        `${lastWords && `: "${printable(lastWords)}"`}); try --solver builtin`,
    );
  }

  cleanUp(): void {
    try {
      this.#child?.kill("SIGKILL");
    } catch {
      // Ctrl-C reaches the child too, so it may have gone already.
    }
    if (this.#folder) Deno.removeSync(this.#folder, { recursive: true });
  }

  #makeFolder(): string {
    try {
      return this.#folder = Deno.makeTempDirSync({ prefix: "sfsdp-" });
    } catch (error) {
      throw new SolverError(
        `cannot make a temporary folder for ${this.name}: ${reasonOf(error as Error)}; ` +
          "set TMPDIR to a folder with room",
      );
    }
  }

  #start(folder: string): Deno.ChildProcess {
    const { name, threads } = this;
    const limits = { OMP_NUM_THREADS: `${threads}`, OPENBLAS_NUM_THREADS: `${threads}` };
    try {
      return this.#child = new Deno.Command(name, {
        args: PROGRAMS[name].arguments(threads),
        cwd: folder,
        env: threads ? limits : {},
        stdin: "null",
        stdout: "piped",
        stderr: "piped",
      }).spawn();
    } catch (error) {
      const why = error instanceof Deno.errors.NotFound
        ? "it is not on the PATH"
        : reasonOf(error as Error);
      throw new SolverError(
        `cannot run ${name}: ${why}; install it ${PROGRAMS[name].install}, or use --solver builtin`,
      );
    }
  }
}
