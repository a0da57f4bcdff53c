// A screen's empty, loading, warning and error states.
import "./states.css";
import { CircleCheck, Info, LoaderCircle, type LucideIcon, OctagonAlert, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";
import { type Problem, withoutFlags } from "../../shared/core/errors.ts";
import type { Tone } from "./layout.tsx";

const TONE_ICONS: Record<Tone, LucideIcon> = {
  neutral: Info,
  good: CircleCheck,
  warning: TriangleAlert,
  danger: OctagonAlert,
};

type NoticeProps = {
  readonly tone?: Tone;
  readonly title?: string;
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
};

export function Notice({ tone = "neutral", title, actions, children }: NoticeProps): ReactNode {
  const Icon = TONE_ICONS[tone];
  return (
    <div className={`notice tone-${tone}`} role={tone === "danger" ? "alert" : "status"}>
      <Icon aria-hidden />
      <div className="grow">
        {title && <strong>{title} </strong>}
        {children}
      </div>
      {actions}
    </div>
  );
}

export function ProblemNotice({
  problem,
  tone = "danger",
  actions,
}: { problem: Problem } & Pick<NoticeProps, "tone" | "actions">): ReactNode {
  return (
    <Notice title={withoutFlags(problem.problem)} {...{ tone, actions }}>
      {withoutFlags(problem.remedy)}
    </Notice>
  );
}

const OPEN_WARNING_COUNT = 2;

/** Shows the first few warnings and collapses the rest. An empty list shows nothing. */
export function Warnings({
  warnings,
  actions,
}: { warnings: readonly string[] } & Pick<NoticeProps, "actions">): ReactNode {
  const distinct = [...new Set(warnings.map(withoutFlags))];
  const folded = distinct.slice(OPEN_WARNING_COUNT);
  if (distinct.length === 0) return null;
  return (
    <Notice tone="warning" actions={actions}>
      {distinct.slice(0, OPEN_WARNING_COUNT).join(" ")}
      {folded.length > 0 && (
        <details className="notice-more">
          <summary>{folded.length} more</summary>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a list that scrolls must be reachable by keyboard */}
          <ul tabIndex={0}>
            {folded.map((text) => (
              <li key={text}>{text}</li>
            ))}
          </ul>
        </details>
      )}
    </Notice>
  );
}

export function EmptyState({
  icon: Icon,
  title,
  children,
  actions,
}: { icon: LucideIcon; title: string } & Pick<NoticeProps, "children" | "actions">): ReactNode {
  return (
    <div className="empty-state">
      <Icon aria-hidden />
      <h2>{title}</h2>
      {children && <p className="muted">{children}</p>}
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

export function Loading({ label }: { label: string }): ReactNode {
  return (
    <div className="empty-state muted" role="status">
      <LoaderCircle className="spinning" aria-hidden />
      {label}…
    </div>
  );
}

export function ProgressBar({ label, doneShare }: { label: string; doneShare: number }): ReactNode {
  return (
    <Aria.ProgressBar className="progress" aria-label={label} value={doneShare * 100}>
      <div style={{ width: `${doneShare * 100}%` }} />
    </Aria.ProgressBar>
  );
}
