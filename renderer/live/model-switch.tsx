import { type ReactNode, useEffect, useState } from "react";
import { call, useConnection, useTopic } from "../connection/host.ts";
import { Segmented } from "../ui/fields.tsx";
import { showProblem } from "../ui/toasts.tsx";

/** Switches between the two models that ship with the app, and back to the operator's own. */
export function ModelSwitch(): ReactNode {
  const isOperator = useConnection().welcome?.role === "operator";
  const liveId = useTopic("live", (live) => live?.model?.id);
  const models = useTopic("models")?.models ?? [];
  const [ownId, setOwnId] = useState<string>();
  const isOwn = models.some(({ card, starter }) => card.id === liveId && !starter);
  useEffect(() => void (isOwn && setOwnId(liveId)), [isOwn, liveId]);
  const options = models
    .filter(({ card, starter }) => starter || card.id === ownId)
    .map(({ card, starter }) => ({ id: card.id, label: starter ? card.name.split(/[ ']/)[0] : "Own" }));
  if (!isOperator || !liveId || options.length < 2) return null;
  const choose = (id: string): void => void call("models.goLive", { id }).catch(showProblem);
  return <Segmented label="Model" hideLabel options={options} value={liveId} onChange={choose} />;
}
