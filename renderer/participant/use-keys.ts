import { useEffect, useEffectEvent } from "react";

/** Hears keys wherever the focus is, as a participant has nothing to click first. Return true to consume the key. */
export function useKeys(onKey: (event: KeyboardEvent) => boolean): void {
  const handle = useEffectEvent((event: KeyboardEvent) => {
    // In the editor's preview, the buttons around the stage keep their keys.
    const isOutside = event.target instanceof HTMLButtonElement && !event.target.closest(".stage");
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
