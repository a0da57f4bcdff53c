import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { FileHandle } from "../../shared/contract/areas/files.ts";
import { UserError } from "../../shared/core/errors.ts";

class PathIds {
  private readonly paths = new Map<string, string>();
  private readonly ids = new Map<string, string>();

  idOf(path: string): string {
    const id = this.ids.get(path) ?? randomUUID();
    this.ids.set(path, id);
    this.paths.set(id, path);
    return id;
  }

  pathOf(id: string): string | undefined {
    return this.paths.get(id);
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Maps identifiers to paths, so that a window can name only what the operator or the host chose. */
export class FileGrants {
  private readonly chosen = new PathIds();
  private readonly media = new PathIds();

  grant(path: string): FileHandle {
    const absolute = resolve(path);
    return { id: this.chosen.idOf(absolute), name: basename(absolute) || absolute, isFolder: isFolder(absolute) };
  }

  pathOf(id: string): string {
    const path = this.chosen.pathOf(id);
    if (path !== undefined) return path;
    throw new UserError("unknown-file", { problem: "That file is no longer chosen.", remedy: "Choose it again." });
  }

  /** A relative address from which the operator's and the participant's windows can load a picture, clip or sound. */
  mediaAddress(path: string): string {
    return `media/${this.media.idOf(resolve(path))}`;
  }

  mediaPath(id: string): string | undefined {
    return this.media.pathOf(id);
  }
}
