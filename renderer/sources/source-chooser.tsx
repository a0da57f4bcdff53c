import type { ReactNode } from "react";

export function SourceChooser(): ReactNode {
  return null;
}
