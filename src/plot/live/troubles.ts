/** What is wrong in a live run now, and since when. */

/** On the wall, in seconds since 1970, and as the log last wrote it. */
export interface Onset {
  at: number;
  stamp: string;
}

export interface Finding {
  /** One word for the state, such as "silent". */
  word: string;
  text: string;
  since: Onset;
  /** What to say when it is over. Without it, another part of the program does the telling. */
  ending?: string;
  /** That its subject is not heard. Any other finding then means that it is. */
  isAbsence?: boolean;
}

export interface Trouble {
  /** Of the station or the tag; none for the feed. */
  id?: string;
  text: string;
  since: string;
}

export interface Teller {
  began(text: string): void;
  ended(text: string): void;
}

/** In seconds: a finding must last so long to be a trouble, and be gone so long to be over. */
const STEADY = { begins: 2, ends: 5 };

/** A finding that comes and goes, as one trouble or none. */
export class Steady {
  /** As it is at this moment. */
  latest: Finding | undefined;
  #held: Finding | undefined;
  #lastSeen = -Infinity;

  at(now: number): Finding | undefined {
    if (this.latest) this.#lastSeen = now;
    if (this.latest && now - this.latest.since.at >= STEADY.begins) this.#held ??= this.latest;
    if (now - this.#lastSeen > STEADY.ends) this.#held = undefined;
    return this.#held;
  }
}

/** In the order in which their troubles are listed. */
const SUBJECTS = ["feed", "station", "tag"] as const;
type Subject = typeof SUBJECTS[number];

/** Each subject has one trouble at most. */
export class Troubles {
  readonly #open = Object.fromEntries(SUBJECTS.map((name) => [name, new Map()])) as Record<
    Subject,
    Map<string, Finding>
  >;

  constructor(private readonly teller: Teller) {}

  wordOf(subject: Subject, id: string): string | undefined {
    return this.#open[subject].get(id)?.word;
  }

  /** Tells of any change. Of the troubles that give way to another, only an absence is over. */
  set(subject: Subject, id: string, finding: Finding | undefined, now: number): void {
    const open = this.#open[subject], old = open.get(id);
    if (old?.word === finding?.word) return;
    open.delete(id);
    if (finding) open.set(id, finding);
    const isOver = !finding || (old?.isAbsence && !finding.isAbsence);
    if (isOver && old?.ending) this.teller.ended(`${old.ending} (at ${clockText(now)})`);
    if (finding?.ending) this.teller.began(`${finding.text} (${sinceText(finding.since)})`);
  }

  /** Without a word. */
  forget(subject: Subject, id: string): void {
    this.#open[subject].delete(id);
  }

  /** The latest of each subject first. */
  list(): Trouble[] {
    return SUBJECTS.flatMap((subject) =>
      [...this.#open[subject]].reverse().map(([id, { text, since }]) => ({
        ...subject !== "feed" && { id },
        text,
        since: sinceText(since),
      }))
    );
  }
}

/** In local time. */
export function clockText(seconds: number): string {
  return new Date(1000 * seconds).toTimeString().slice(0, 8);
}

function sinceText({ at, stamp }: Onset): string {
  return `since ${clockText(at)}${stamp && `, or ${stamp} in the log`}`;
}
