import "./layout.css";
import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";

type Section = {
  readonly title: string;
  readonly actions?: ReactNode;
  readonly className?: string;
  readonly children: ReactNode;
};

/** A whole screen: a heading with its actions over a body that scrolls. */
export function Screen({ title, actions, className = "", children }: Section): ReactNode {
  return (
    <div className="screen">
      <header className="screen-header">
        <h1>{title}</h1>
        {actions}
      </header>
      <div className={`screen-body ${className}`}>{children}</div>
    </div>
  );
}

export function Panel({ title, actions, className = "", children }: Section): ReactNode {
  return (
    <section className={`panel ${className}`} aria-label={title}>
      <header className="panel-header">
        <h2>{title}</h2>
        {actions}
      </header>
      <div className="panel-body">{children}</div>
    </section>
  );
}

export type Tone = "neutral" | "good" | "warning" | "danger";

export function Badge({
  tone = "neutral",
  icon: Icon,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  children: ReactNode;
}): ReactNode {
  return (
    <span className={`badge tone-${tone}`}>
      {Icon && <Icon aria-hidden />}
      {children}
    </span>
  );
}

/** Names with their values, in two columns. */
export function Facts({ facts }: { facts: readonly (readonly [name: string, value: ReactNode])[] }): ReactNode {
  return (
    <dl className="facts">
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

type TabsProps<Id> = {
  readonly label: string;
  readonly tabs: readonly { readonly id: Id; readonly label: string; readonly content: ReactNode }[];
  /** Without these two, the tabs keep their own state. */
  readonly value?: Id;
  onChange?(id: NoInfer<Id>): void;
};

export function Tabs<Id extends string>({ label, tabs, value, onChange }: TabsProps<Id>): ReactNode {
  return (
    <Aria.Tabs className="tabs" selectedKey={value} onSelectionChange={(id) => onChange?.(id as Id)}>
      <Aria.TabList className="tab-list" aria-label={label}>
        {tabs.map(({ id, label }) => (
          <Aria.Tab key={id} id={id} className="tab">
            {label}
          </Aria.Tab>
        ))}
      </Aria.TabList>
      {tabs.map(({ id, content }) => (
        <Aria.TabPanel key={id} id={id} className="tab-panel">
          {content}
        </Aria.TabPanel>
      ))}
    </Aria.Tabs>
  );
}
