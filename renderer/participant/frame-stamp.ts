/** On the window's own clock, `performance.now()`. */
export type FrameStamp = { readonly timeMs: number; readonly uncertaintyMs: number };

/** Chromium rounds presentation times to this. */
const ROUNDING_MS = 4;
const TIMEOUT_MS = 1000;

export const nextFrame = (): Promise<number> => new Promise((resolve) => requestAnimationFrame(resolve));

/**
 * The Element Timing API tells when the frame that first held some text was put on the display. So a speck of text,
 * too faint to see, goes into the frame. Resolves to null if the browser does not report it in time.
 */
function presentationOf(parent: HTMLElement): Promise<number | null> {
  const speck = Object.assign(document.createElement("span"), {
    className: "participant-speck",
    textContent: ".",
    ariaHidden: "true",
  });
  speck.setAttribute("elementtiming", "onset");
  parent.append(speck);
  return new Promise((resolve) => {
    const observer = new PerformanceObserver((list) => {
      const entry = list.getEntries().find((one) => "element" in one && one.element === speck);
      if (entry) finish(entry.startTime);
    });
    const timer = setTimeout(() => finish(null), TIMEOUT_MS);
    function finish(timeMs: number | null): void {
      observer.disconnect();
      clearTimeout(timer);
      speck.remove();
      resolve(timeMs);
    }
    observer.observe({ type: "element" });
  });
}

/**
 * When the frame that is being drawn reaches the display. Call it from the animation frame that began at `drawnMs`.
 * Without Element Timing the start of the next frame is used, which is too early on a busy computer.
 */
export async function stampFrame(parent: HTMLElement, drawnMs: number): Promise<FrameStamp> {
  const hasElementTiming = PerformanceObserver.supportedEntryTypes.includes("element");
  const [presentedMs, nextMs] = await Promise.all([hasElementTiming ? presentationOf(parent) : null, nextFrame()]);
  if (presentedMs !== null) return { timeMs: presentedMs, uncertaintyMs: ROUNDING_MS };
  return { timeMs: nextMs, uncertaintyMs: hasElementTiming ? TIMEOUT_MS : nextMs - drawnMs };
}

/** Frames are followed for this long before one is due, to learn how far apart they are. */
const FOLLOWED_MS = 100;

/** Resolves in the animation frame that begins nearest to a time, or in the next frame if that time has passed. */
export async function frameNearest(dueMs: number): Promise<number> {
  const waitMs = dueMs - FOLLOWED_MS - performance.now();
  if (waitMs > 0) await new Promise((resolve) => setTimeout(resolve, waitMs));
  let frameMs = await nextFrame();
  // A dropped frame makes one interval too long, so the shortest is taken, from 60 Hz down.
  for (let periodMs = 1000 / 60; frameMs < dueMs - periodMs / 2; ) {
    const lastMs = frameMs;
    frameMs = await nextFrame();
    periodMs = Math.min(periodMs, frameMs - lastMs);
  }
  return frameMs;
}
