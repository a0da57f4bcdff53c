import { basename, dirname } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ParticipantData, StudyData, VisitData } from "../../../shared/protocols/study-data.ts";
import { sessionNamesOf } from "../../../shared/protocols/study-plan.ts";
import { ownerOf } from "../library/consent.ts";

/** Labels as they follow `sub-` and `ses-`. */
export type BidsSession = { readonly subject: string; readonly session: string };

const lettersAndDigits = (text: string): string =>
  text
    .normalize("NFD")
    .replace(/[^A-Za-z0-9]/g, "")
    .slice(0, 40);

/** BIDS labels hold letters and digits alone. */
export function bidsLabel(text: string): string {
  const label = lettersAndDigits(text);
  if (label !== "") return label;
  throw new UserError("bad-label", { problem: `"${text}" cannot be a BIDS label.`, remedy: "Use letters and digits." });
}

const twoDigits = (number: number): string => String(number).padStart(2, "0");

export type VisitInStudy = {
  readonly study: StudyData;
  readonly participant: ParticipantData;
  readonly visit: VisitData;
};

/** The plan's name for the session. If the names would not give labels that differ, each session is numbered. */
function plannedSessionLabel(found: VisitInStudy | undefined): string | undefined {
  const names = found?.study.plan ? sessionNamesOf(found.study.plan) : [];
  const index = names.indexOf(found?.visit.session ?? "");
  const labels = names.map(lettersAndDigits);
  const areUsable =
    new Set(["", ...labels.map((label) => label.toLowerCase())]).size > labels.length &&
    !labels.some((label) => /^\d\d$/.test(label));
  return index < 0 ? undefined : areUsable ? labels[index] : `session${index + 1}`;
}

/** `sub-07_…`, or a code that starts the name, as in `P01_water.edf` and `S05G2.csv`. */
const codeInName = (path: string): string | undefined =>
  /^sub-([a-z\d]+)|^([a-z]{1,3}-?\d{1,4})(?!\d)/i.exec(basename(path))?.slice(1).find(Boolean);

/**
 * Finds each recording's participant: from the library, else from `subject`, else from a code in its name, else a new
 * number.
 */
export async function bidsSessionsOf(
  inputs: readonly string[],
  subject: string | undefined,
  visits: readonly (VisitInStudy | undefined)[],
): Promise<BidsSession[]> {
  const owners = await Promise.all(inputs.map(ownerOf));
  const people = new Map<string, string>();
  const labels = inputs.map((input, index) => {
    const owner = owners[index];
    const code = owner?.code ?? subject ?? codeInName(input);
    if (code === undefined) return undefined;
    const [label, person] = [bidsLabel(code), owner ? `${code} in "${dirname(owner.folder)}"` : code];
    const other = people.get(label.toLowerCase()) ?? person;
    people.set(label.toLowerCase(), person);
    if (other === person) return label;
    throw new UserError("label-collision", {
      problem: `${other} and ${person} would both become sub-${label}.`,
      remedy: "Export them to separate data sets, or merge the libraries and give one of them another code.",
    });
  });
  let number = 0;
  const nextFree = (): string => (people.has(twoDigits(++number)) ? nextFree() : twoDigits(number));
  return inputs.map((input, index) => ({
    subject: labels[index] ?? nextFree(),
    session:
      /_ses-([a-z\d]+)/i.exec(basename(input))?.[1] ??
      plannedSessionLabel(visits[index]) ??
      twoDigits(owners[index]?.visit ?? 1),
  }));
}
