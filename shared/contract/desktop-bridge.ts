import type { FileHandle } from "./areas/files.ts";

/** What the desktop's preload offers a page, as `circumplexDesktop`. */
export interface DesktopBridge {
  /** Post this to the page's own window with a MessagePort, and the host takes the port. */
  readonly connectMessage: string;
  /** Takes a dropped `File`. Null if it is not a file on disk. */
  grant(file: unknown): Promise<FileHandle | null>;
}
