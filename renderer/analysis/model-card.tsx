import "./analysis.css";
import type { ReactNode } from "react";
import { withoutFlags } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import type { ModelCard, TargetCard } from "../../shared/evaluation/card.ts";
import { inScreenWords } from "../../shared/evaluation/validation-status.ts";
import {
  headlineText,
  learnerLabel,
  MEASURES,
  methodTitle,
  SPLIT_LABELS,
  verdictLabel,
} from "../../shared/report/wording.ts";
import { Badge, Facts } from "../ui/layout.tsx";

/** A model's marks, its scores beside their baselines, and where it comes from. */
export function ModelCardView({ card }: { card: ModelCard }): ReactNode {
  const signal = card.channels.length > 4 ? counted(card.channels.length, "electrode") : card.channels.join(", ");
  const facts: [string, ReactNode][] = [
    ["Method", [card.method && methodTitle(card.method), learnerLabel(card.learner)].filter(Boolean).join(" · ")],
    [
      "Trained on",
      `${card.study}: ${counted(card.subjects.length, "person", "people")}, ${counted(card.trials, "trial")}`,
    ],
    ["Needs", card.rateHz === null ? "A feature table" : `${signal} at ${card.rateHz} Hz or more`],
    [
      "Saved",
      card.createdAt && new Date(card.createdAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    ],
  ];
  const remarks = [
    ...card.targets.flatMap(({ name, validation }) =>
      validation ? `${name}: ${inScreenWords(`${validation.summary} ${validation.dataUse}`)}` : [],
    ),
    ...card.warnings.map(withoutFlags),
    ...(card.credit ? [card.credit] : []),
  ];
  return (
    <div className="stack">
      {(card.simulated || card.uncalibrated || !card.live) && (
        <div className="row">
          {card.simulated && <Badge tone="warning">Simulated data</Badge>}
          {card.uncalibrated && (
            <Badge tone="warning">
              {card.targets.some(({ validation }) => validation?.verdict === "above-chance")
                ? "Partly validated"
                : "Not validated"}
            </Badge>
          )}
          {!card.live && <Badge>Cannot run live</Badge>}
        </div>
      )}
      <table className="table analysis-scores">
        <thead>
          <tr>
            <th scope="col">Target</th>
            <th scope="col" className="number">
              Model
            </th>
            <th scope="col" className="number">
              Chance baseline
            </th>
            <th scope="col">Verdict</th>
          </tr>
        </thead>
        <tbody>
          {card.targets.map((target) => (
            <TargetRow key={target.name} target={target} />
          ))}
        </tbody>
      </table>
      <Facts facts={facts.filter(([, value]) => value)} />
      {remarks.length > 0 && (
        <details className="analysis-more">
          <summary>
            {card.warnings.length > 0 ? `Details and ${counted(card.warnings.length, "warning")}` : "Details"}
          </summary>
          <div className="stack muted">
            {[...new Set(remarks)].map((text) => (
              <p key={text}>{text}</p>
            ))}
          </div>
        </details>
      )}
    </div>
  );
}

function TargetRow({ target: { name, task, validation } }: { target: TargetCard }): ReactNode {
  return (
    <tr>
      <th scope="row">
        {name}
        {validation && (
          <span className="field-description">
            {MEASURES[task][0].title ?? MEASURES[task][0].label}, {SPLIT_LABELS[validation.split].toLowerCase()}
          </span>
        )}
      </th>
      <td className="number">{validation ? headlineText(validation.score) : "–"}</td>
      <td className="number">{validation ? headlineText(validation.baseline) : "–"}</td>
      <td>
        <Badge tone={validation?.verdict === "above-chance" ? "good" : "neutral"}>
          {validation ? verdictLabel(validation.verdict, validation) : "Not validated"}
        </Badge>
      </td>
    </tr>
  );
}
