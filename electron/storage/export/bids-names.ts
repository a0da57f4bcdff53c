import { basename } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { ownerOf } from "../library/consent.ts";

/** Labels as they follow `sub-` and `ses-`. */
export type BidsSession = { readonly subject: string; readonly session: string };

/** BIDS labels hold letters and digits alone. */
export function bidsLabel(text: string): string {
  const label = text
    .normalize("NFD")
    .replace(/[^A-Za-z0-9]/g, "")
    .slice(0, 40);
  if (label !== "") return label;
  throw new UserError("bad-label", { problem: `"${text}" cannot be a BIDS label.`, remedy: "Use letters and digits." });
}

const twoDigits = (number: number): string => String(number).padStart(2, "0");

/** `sub-07_…`, or a code that starts the name, as in `P01_water.edf` and `S05G2.csv`. */
const codeInName = (path: string): string | undefined =>
  /^sub-([a-z\d]+)|^([a-z]{1,3}-?\d{1,4})(?!\d)/i.exec(basename(path))?.slice(1).find(Boolean);

/**
 * Finds each recording's participant: from the library, else from `subject`, else from a code in its name, else a new
 * number.
 */
export async function bidsSessionsOf(inputs: readonly string[], subject: string | undefined): Promise<BidsSession[]> {
  const owners = await Promise.all(inputs.map(ownerOf));
  const people = new Map<string, string>();
  const labels = inputs.map((input, index) => {
    const owner = owners[index];
    const code = owner?.code ?? subject ?? codeInName(input);
    if (code === undefined) return undefined;
    const [label, person] = [bidsLabel(code), owner ? `${code} of "${owner.study}"` : code];
    const other = people.get(label.toLowerCase()) ?? person;
    people.set(label.toLowerCase(), person);
    if (other === person) return label;
    throw new UserError("label-collision", {
      problem: `${other} and ${person} would both become sub-${label}.`,
      remedy: "Export them to separate data sets, or give one another code.",
    });
  });
  let number = 0;
  const nextFree = (): string => (people.has(twoDigits(++number)) ? nextFree() : twoDigits(number));
  return inputs.map((input, index) => ({
    subject: labels[index] ?? nextFree(),
    session: /_ses-([a-z\d]+)/i.exec(basename(input))?.[1] ?? twoDigits(owners[index]?.visit ?? 1),
  }));
}
