import type { ReactNode } from "react";

export function RecordingBar(): ReactNode {
  return null;
}
