import { FolderOpen, Table } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { FileHandle } from "../../shared/contract/areas/files.ts";
import type { Scale } from "../../shared/core/ratings.ts";
import { GRAPHIC_THEMES } from "../../shared/protocols/selection.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { NumberField, Select, TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { Notice, ProblemNotice } from "../ui/states.tsx";
import { ExclusionList } from "./lists.tsx";

const SCALES: readonly Scale[] = [
  [1, 5],
  [1, 7],
  [1, 9],
  [1, 10],
  [0, 100],
  [-1, 1],
];
const SCALE_OPTIONS = [
  { id: -1, label: "Detect from the table" },
  ...SCALES.map((scale, id) => ({ id, label: scale.join(" to ") })),
];

/** Makes the pictures protocol from the lab's own folder. */
export function PicturesDialog({ onClose }: { onClose(createdId?: string): void }): ReactNode {
  const [folder, setFolder] = useState<FileHandle>();
  const [norms, setNorms] = useState<FileHandle>();
  const [scaleIndex, setScaleIndex] = useState(-1);
  const [choices, setChoices] = useState({
    name: "My pictures",
    count: 40,
    seed: 1,
    excludedThemes: [...GRAPHIC_THEMES],
  });
  const set = (changes: Partial<typeof choices>): void => setChoices({ ...choices, ...changes });
  const source = folder && {
    folderId: folder.id,
    normsId: norms?.id,
    normScale: SCALES[scaleIndex] as [number, number] | undefined,
  };
  const { result: survey, problem } = useQuery("protocols.surveyPictures", source ?? null);

  const chooseFolder = async (): Promise<void> =>
    setFolder((await chooseFiles({ title: "Folder of pictures", mode: "folder" }))[0] ?? folder);
  const chooseNorms = async (): Promise<void> =>
    setNorms(
      (await chooseFiles({ title: "Table of norms", mode: "file", extensions: ["csv", "tsv", "txt"] }))[0] ?? norms,
    );
  const create = async (): Promise<void> =>
    onClose(source && (await call("protocols.fromPictures", { ...source, ...choices })));

  return (
    <FormDialog
      title="A protocol from your pictures"
      action="Pick the pictures"
      isReady={survey !== undefined && choices.name.trim() !== "" && choices.count > 0 && choices.seed >= 0}
      onSubmit={create}
      onCancel={() => onClose()}
    >
      <p className="muted">
        Choose your copy of OASIS, or any folder. With norms, as many pictures are picked from each quadrant; without,
        they are drawn at random.
      </p>
      <div className="row">
        <Button icon={FolderOpen} onPress={chooseFolder}>
          {folder?.name ?? "Choose the folder"}
        </Button>
        <Button icon={Table} onPress={chooseNorms}>
          {norms?.name ?? survey?.norms?.name ?? "Choose the norms"}
        </Button>
      </div>
      {problem && <ProblemNotice problem={problem} />}
      {survey && (
        <Notice tone={survey.norms ? "good" : "warning"} title={`${survey.pictureCount} pictures found.`}>
          {survey.norms
            ? `${survey.normedCount} have norms, on a scale of ${survey.norms.scale.join(" to ")}.`
            : "There are no norms."}
        </Notice>
      )}
      {survey?.passedOver && (
        <Notice tone="warning" title={survey.passedOver.problem}>
          {survey.passedOver.remedy}
        </Notice>
      )}
      <div className="protocol-picture-fields">
        <TextField label="Name" value={choices.name} onChange={(name) => set({ name })} />
        <NumberField
          label="Pictures"
          minValue={1}
          step={1}
          value={choices.count}
          onChange={(count) => set({ count })}
        />
        <NumberField label="Seed" minValue={0} step={1} value={choices.seed} onChange={(seed) => set({ seed })} />
        <Select
          label="Rating scale of the norms"
          options={SCALE_OPTIONS}
          value={scaleIndex}
          onChange={(index) => setScaleIndex(index)}
        />
      </div>
      {survey && (
        <ExclusionList
          label="Themes to leave out"
          tags={survey.themes}
          excluded={choices.excludedThemes}
          onChange={(excludedThemes) => set({ excludedThemes })}
        />
      )}
    </FormDialog>
  );
}
