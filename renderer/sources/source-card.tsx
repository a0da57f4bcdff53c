import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

type SourceCardProps = {
  readonly icon: LucideIcon;
  readonly title: string;
  readonly badge?: ReactNode;
  readonly actions: ReactNode;
  readonly children: ReactNode;
};

export function SourceCard({ icon: Icon, title, badge, actions, children }: SourceCardProps): ReactNode {
  return (
    <section className="source-card" aria-label={title}>
      <header className="row">
        <span className="source-icon">
          <Icon aria-hidden />
        </span>
        <h3 className="grow">{title}</h3>
        {badge}
      </header>
      {children}
      <div className="source-actions">{actions}</div>
    </section>
  );
}
