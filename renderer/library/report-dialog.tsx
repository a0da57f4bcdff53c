import type { ReactNode } from "react";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";

/** An empty list shows nothing. */
export function Listing({ title, items }: { title: string; items: readonly string[] }): ReactNode {
  if (items.length === 0) return null;
  return (
    <div>
      <h3>{title}</h3>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a list that scrolls must be reachable by keyboard */}
      <ul className="library-list" tabIndex={0} aria-label={title}>
        {[...new Set(items)].map((item) => (
          <li key={item}>{item}</li>
        ))}
      </ul>
    </div>
  );
}

/** Resolves when the operator closes the dialog. */
export const showReport = (title: string, body: ReactNode, moreActions?: ReactNode): Promise<void> =>
  ask((close) => (
    <Dialog
      title={title}
      onClose={() => close()}
      actions={
        <>
          {moreActions}
          <Button tone="primary" autoFocus onPress={() => close()}>
            Close
          </Button>
        </>
      }
    >
      {body}
    </Dialog>
  ));
