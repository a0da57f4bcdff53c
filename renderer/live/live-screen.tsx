import type { ReactNode } from "react";
import { SourceChooser } from "../sources/source-chooser.tsx";
import { SourceControls } from "../sources/source-controls.tsx";
import { Screen } from "../ui/layout.tsx";

export function LiveScreen(): ReactNode {
  return (
    <Screen title="Live" actions={<SourceControls />}>
      <SourceChooser />
    </Screen>
  );
}
