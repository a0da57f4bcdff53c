import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import type { SourceChoice } from "../../shared/contract/areas/sources.ts";

type SourceCardProps = {
  readonly icon: LucideIcon;
  readonly source: Pick<SourceChoice, "label" | "title" | "description">;
  readonly badge?: ReactNode;
  readonly actions: ReactNode;
  readonly children?: ReactNode;
};

export function SourceCard({ icon: Icon, source, badge, actions, children }: SourceCardProps): ReactNode {
  const title = source.title ?? source.label;
  return (
    <section className="source-card" aria-label={title}>
      <header className="row">
        <span className="source-icon">
          <Icon aria-hidden />
        </span>
        <h3 className="grow">{title}</h3>
        {badge}
      </header>
      <p className="muted">{source.description}</p>
      {children}
      <div className="source-actions">{actions}</div>
    </section>
  );
}
