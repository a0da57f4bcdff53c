import { Download, Radio, Trash2, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { modelOwnerOf, otherOwnerOf } from "../../shared/evaluation/validation-status.ts";
import { call, useTopic } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge, Panel } from "../ui/layout.tsx";
import { Loading, ProblemNotice, Warnings } from "../ui/states.tsx";
import { showDone } from "../ui/toasts.tsx";
import { ModelCardView } from "./model-card.tsx";

async function importModel(): Promise<void> {
  const [file] = await chooseFiles({ title: "Import a model", mode: "file", extensions: ["json"] });
  if (file) showDone(`Imported "${(await call("models.import", { fileId: file.id })).name}".`);
}

async function exportModel({ id }: ModelCard): Promise<void> {
  const [file] = await chooseFiles({
    title: "Export the model",
    mode: "save",
    extensions: ["json"],
    suggestedName: `${id}.json`,
  });
  if (!file) return;
  await call("models.export", { id, fileId: file.id });
  showDone(`Saved "${file.name}".`);
}

async function deleteModel({ id, name }: ModelCard, isLive: boolean): Promise<void> {
  const text = `This cannot be undone.${isLive ? " It is live now, and the starter model will take its place." : ""}`;
  if (await confirm({ title: `Delete "${name}"?`, text, action: "Delete", danger: true }))
    await call("models.delete", { id });
}

export function ModelsView(): ReactNode {
  const { problem } = useQuery("models.refresh");
  const stored = useTopic("models");
  const liveId = useTopic("live", (live) => live?.model?.id);
  if (!stored) return problem ? <ProblemNotice problem={problem} /> : <Loading label="Reading the models" />;
  return (
    <>
      <div className="row">
        <p className="grow muted">
          The live model makes the estimates on the Live screen. “Not validated” means that a model has not been shown
          to beat chance. Train your own under Studies.
        </p>
        <Button icon={Upload} onPress={importModel}>
          Import…
        </Button>
      </div>
      <Warnings warnings={stored.problems} />
      <div className="analysis-models">
        {stored.models.map(({ card, starter }) => (
          <ModelPanel key={`${card.id} ${card.createdAt}`} {...{ card, starter }} isLive={card.id === liveId} />
        ))}
      </div>
    </>
  );
}

function ModelPanel({ card, starter, isLive }: { card: ModelCard; starter: boolean; isLive: boolean }): ReactNode {
  const [refusal, setRefusal] = useState<Problem | null>(null);
  const visit = useTopic("visit");
  async function goLive(): Promise<void> {
    const owner = visit ? otherOwnerOf(card, visit) : modelOwnerOf(card);
    const question = {
      title: visit ? `Use the model of ${owner?.code} for ${visit.code}?` : `Is ${owner?.code} wearing the headset?`,
      text: `“${card.name}” is the personal model of ${owner?.code}. Its validation says nothing about anyone else.`,
      action: "Go live",
    };
    if (owner && !(await confirm(question))) return;
    await call("models.goLive", { id: card.id }).then(
      () => setRefusal(null),
      (error) => setRefusal(toProblem(error)),
    );
  }
  const actions = (
    <>
      {isLive ? (
        <Badge tone="good" icon={Radio}>
          Live
        </Badge>
      ) : (
        <Button icon={Radio} onPress={goLive}>
          Go live
        </Button>
      )}
      <Button tone="quiet" icon={Download} aria-label="Export" onPress={() => exportModel(card)} />
      {!starter && <Button tone="quiet" icon={Trash2} aria-label="Delete" onPress={() => deleteModel(card, isLive)} />}
    </>
  );
  return (
    <Panel title={card.name} className={isLive ? "analysis-live" : ""} actions={actions}>
      {refusal && <ProblemNotice problem={refusal} />}
      <ModelCardView card={card} />
    </Panel>
  );
}
