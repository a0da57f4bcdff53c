import { useEffect, useEffectEvent } from "react";

/** Receives keys wherever the focus is, so that a participant need not click first. Return true to consume the key. */
export function useKeys(onKey: (event: KeyboardEvent) => boolean): void {
  const handle = useEffectEvent((event: KeyboardEvent) => {
    // In the editor's preview, the buttons around the screen keep their keys.
    const isOutside = event.target instanceof HTMLButtonElement && !event.target.closest(".participant-screen");
    // A list that is open above the preview keeps all its keys.
    if (event.target instanceof Element && event.target.closest('[role="listbox"]')) return;
    if (
      (isOutside && (event.key === "Enter" || event.key === " ")) ||
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      !onKey(event)
    )
      return;
    event.preventDefault();
    event.stopPropagation();
  });
  useEffect(() => {
    window.addEventListener("keydown", handle, { capture: true });
    return () => window.removeEventListener("keydown", handle, { capture: true });
  }, []);
}
