import { Play, Table } from "lucide-react";
import type { ReactNode } from "react";
import type { StudyOutline } from "../../shared/contract/areas/results.ts";
import { counted } from "../../shared/core/figures.ts";
import { optionFields } from "../../shared/core/option-fields.ts";
import { naturalOrder } from "../../shared/measures/group/columns.ts";
import { measureSchema, QUESTION_SCHEMAS, type QuestionKind } from "../../shared/measures/settings.ts";
import { QUESTION_LABELS } from "../../shared/report/group/wording.ts";
import { StudyPicker } from "../analysis/study-chooser.tsx";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, Select } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { useJob } from "../ui/job-progress.tsx";
import { OptionsForm } from "../ui/options-form.tsx";
import { showDone } from "../ui/toasts.tsx";
import { factorsOf, openStudy, showingProblems, useResultsState } from "./results-state.ts";

const { setState } = useResultsState;
const NONE = "";
const MOST_FACTORS = 4;
/** More conditions than this are typed among the options. */
const MOST_TICKED_CONDITIONS = 12;

type Option = { readonly id: string; readonly label: string };
type ListProps = {
  readonly labels: readonly [first: string, further: string];
  readonly options: readonly Option[];
  readonly chosen: readonly string[];
  readonly most?: number;
  onChange(chosen: string[]): void;
};

/** A menu for each chosen item, and one more to add another. */
function SelectList({ labels, options, chosen, most = Infinity, onChange }: ListProps): ReactNode {
  const rows = chosen.length < Math.min(most, Math.max(1, options.length)) ? [...chosen, NONE] : chosen;
  return rows.map((value, place) => {
    const free = options.filter(({ id }) => id === value || !chosen.includes(id));
    return (
      <Select
        key={String(place)}
        label={labels[Math.min(1, place)]}
        hideLabel={place > 0}
        placeholder={place > 0 ? `${labels[1]}…` : undefined}
        options={place > 0 && value !== NONE ? [{ id: NONE, label: "None" }, ...free] : free}
        value={value === NONE ? null : value}
        onChange={(id) => onChange(rows.with(place, id).filter((each) => each !== NONE))}
      />
    );
  });
}

/** The conditions that can be ticked: those of a single label that is no rating. */
function conditionsOf({ columns }: StudyOutline, by: readonly string[]): string[] {
  const column = by.length === 1 ? columns.find(({ name }) => name === by[0]) : undefined;
  if (!column || column.isRating || column.values.length > MOST_TICKED_CONDITIONS) return [];
  return column.values.map(String).sort(naturalOrder);
}

async function saveMeasures(options: Readonly<Record<string, unknown>> = {}): Promise<void> {
  const [file] = await chooseFiles({
    title: "Save the table of measures",
    mode: "save",
    extensions: ["csv"],
    suggestedName: "measures.csv",
  });
  if (!file) return;
  const settings = Object.fromEntries(Object.entries(options).filter(([key]) => key in measureSchema.shape));
  await showingProblems(async () => {
    setState({ tableWarnings: await call("results.saveMeasures", { fileId: file.id, settings }) });
    showDone(`Saved "${file.name}", with its data dictionary and an R script.`);
  });
}

export function QuestionPane(): ReactNode {
  const study = useTopic("results")?.study ?? null;
  const isBusy = useJob("results") !== undefined;
  const { choice, kind, measures, omitted, options, ...state } = useResultsState();
  const factors = study ? factorsOf(study, kind) : [];
  const by = state.by.filter((name) => factors.includes(name));
  const conditions = study ? conditionsOf(study, by) : [];
  const ticked = conditions.filter((name) => !omitted.includes(name));
  const ownKeys = ["measures", "by", ...(conditions.length > 0 ? ["conditions"] : [])];
  const settings = {
    ...options[kind],
    by,
    ...(kind === "compare" && { measures }),
    ...(conditions.length > 0 && { conditions: ticked.length < conditions.length ? ticked : undefined }),
  };
  const isReady = by.length > 0 && (conditions.length === 0 || ticked.length > 0);
  return (
    <section className="panel analysis-setup" aria-label="Question">
      <div className="stack analysis-fields">
        <StudyPicker choice={study && choice} isDisabled={isBusy} onChoose={openStudy} />
        {study && (
          <>
            <div className="analysis-study">
              <strong>{study.name}</strong>
              <div className="muted">
                {counted(study.participantCount, "participant")} ·{" "}
                {study.trialCount > 0 ? counted(study.trialCount, "trial") : counted(study.recordingCount, "recording")}
              </div>
            </div>
            <Select
              label="Question"
              options={Object.entries(QUESTION_LABELS).map(([id, label]) => ({ id: id as QuestionKind, label }))}
              value={kind}
              onChange={(id) => setState({ kind: id })}
            />
            {kind === "compare" && (
              <SelectList
                labels={["Measure", "Add a measure"]}
                options={[
                  ...study.measures.map(({ name, label }) => ({ id: name, label })),
                  ...study.columns.flatMap(({ name, isNumeric }) => (isNumeric ? { id: name, label: name } : [])),
                ]}
                chosen={measures}
                onChange={(chosen) => setState({ measures: chosen })}
              />
            )}
            {factors.length === 0 ? (
              <p className="muted">No label of this study varies. ERPs and time–frequency can compare by markers.</p>
            ) : (
              <SelectList
                labels={["Compare by", "Add a label"]}
                options={factors.map((name) => ({ id: name, label: name }))}
                chosen={by}
                most={MOST_FACTORS}
                onChange={(chosen) => setState({ by: chosen, omitted: [] })}
              />
            )}
            {conditions.length > 0 && (
              <fieldset className="row results-conditions">
                <legend className="field-label">Conditions</legend>
                {conditions.map((name) => (
                  <Checkbox
                    key={name}
                    label={name}
                    value={ticked.includes(name)}
                    onChange={(isTicked) =>
                      setState({ omitted: isTicked ? omitted.filter((each) => each !== name) : [...omitted, name] })
                    }
                  />
                ))}
              </fieldset>
            )}
            <details className="analysis-more">
              <summary>Options</summary>
              <div className="stack">
                <OptionsForm
                  key={kind}
                  fields={optionFields(QUESTION_SCHEMAS[kind])
                    .filter(({ key }) => !ownKeys.includes(key))
                    .map((field) => (field.key === "subjectPerFile" ? { ...field, form: undefined } : field))}
                  values={options[kind] ?? {}}
                  onChange={(values) => setState({ options: { ...options, [kind]: values } })}
                />
              </div>
            </details>
          </>
        )}
      </div>
      <div className="stack analysis-run">
        <Button
          tone="primary"
          icon={Play}
          isDisabled={isBusy || !isReady}
          onPress={() => showingProblems(() => call("results.run", { kind, settings }))}
        >
          Run
        </Button>
        <Button icon={Table} isDisabled={isBusy || !study?.trialCount} onPress={() => saveMeasures(options.compare)}>
          Save table of measures…
        </Button>
      </div>
    </section>
  );
}
