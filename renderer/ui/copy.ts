import { showDone } from "./toasts.tsx";

export async function copyText(text: string, confirmation = "Copied."): Promise<void> {
  await navigator.clipboard.writeText(text);
  showDone(confirmation);
}
