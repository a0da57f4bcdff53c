// Asks how to read a file wherever the app opens one, and uses the answer again for tables of the same layout.
import type { ReactNode } from "react";
import { toProblem } from "../../shared/core/errors.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { FileInspection } from "../../shared/formats/preview.ts";
import { call } from "../connection/host.ts";
import { Button } from "./button.tsx";
import { DescribeFile, type Description, UNIT_NAMES } from "./describe-file.tsx";
import { ask } from "./dialog.tsx";
import { Notice, Warnings } from "./states.tsx";
import { showDone } from "./toasts.tsx";

export type { Description };

/** Whether a reader's remedy or warning names a flag that the dialog stands in for. */
export const asksForDescription = (text: string): boolean => /--(rate|channels|units|stream)\b/.test(text);

const inspect = async (fileId?: string): Promise<FileInspection> => (fileId ? call("files.inspect", { fileId }) : {});

async function askDescription(
  fileId: string | undefined,
  question: string,
  last?: Description,
): Promise<Description | null> {
  const { layoutKey, remembered } = await inspect(fileId);
  const start = last ?? (remembered as Description | undefined);
  return ask((answer) => <DescribeFile {...{ fileId, layoutKey, question, start, answer }} />);
}

async function answerOrCancel(...asked: Parameters<typeof askDescription>): Promise<Description> {
  const read = await askDescription(...asked);
  if (read) return read;
  throw cancelled();
}

/** Asks before opening, for a file that would otherwise be read with a wrong rate or unit. */
export const describeFirst = (fileId?: string): Promise<Description> =>
  answerOrCancel(fileId, "Check how the file will be read, and correct what is wrong.");

/** The answer remembered for a file's layout, or else the operator's answer to what the file leaves open. */
async function descriptionFor(fileId: string | undefined): Promise<Description | undefined> {
  const { remembered, question } = await inspect(fileId);
  if (!remembered) return question ? answerOrCancel(fileId, question) : undefined;
  const { rateHz, channels, units } = remembered;
  const parts = [rateHz && `${rateHz} Hz`, channels?.join(", "), units && UNIT_NAMES[units].toLowerCase()].filter(
    Boolean,
  );
  if (parts.length > 0) showDone(`Read as you described this layout before: ${parts.join("; ")}.`);
  return remembered as Description;
}

/**
 * Runs `open`, and each time that it fails for lack of a description, asks for one and tries again. `fileId` gives the
 * file to preview.
 */
export async function withReadOptions<Result>(
  open: (read?: Description) => Promise<Result>,
  known?: Description,
  fileId: () => string | undefined = () => undefined,
): Promise<Result> {
  let read = known ?? (await descriptionFor(fileId()));
  for (;;) {
    try {
      return await open(read);
    } catch (error) {
      const { problem, remedy } = toProblem(error);
      if (!asksForDescription(remedy)) throw error;
      read = (read ? undefined : await descriptionFor(fileId())) ?? (await answerOrCancel(fileId(), problem, read));
    }
  }
}

type WarningsProps = {
  readonly warnings: readonly string[];
  readonly fileId?: string;
  readonly read?: Description;
  onDescribed(read: Description): void;
};

/** A reader's warnings. Where it had to assume something or was told something, the operator can correct it. */
export function ReadWarnings({ warnings, fileId, read, onDescribed }: WarningsProps): ReactNode {
  const assumption = warnings.find(asksForDescription);
  async function describe(): Promise<void> {
    const told = await askDescription(fileId, "Check how the file is read, and correct what is wrong.", read);
    if (told) onDescribed(told);
  }
  const isDescribed = Object.values(read ?? {}).some(Boolean);
  const actions = (assumption || isDescribed) && <Button onPress={describe}>Describe the file…</Button>;
  if (warnings.length > 0 || !isDescribed) return <Warnings warnings={warnings} actions={actions} />;
  return <Notice actions={actions}>The file is read as you described it.</Notice>;
}
