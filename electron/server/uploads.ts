import { createWriteStream } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { UserError } from "../../shared/core/errors.ts";
import { createUploadRoot, removeOrphanedUploads } from "../platform/uploads.ts";

const isPlainName = (name: string): boolean => /^[^/\\:\0]{1,255}$/.test(name) && !/^\.\.?$/.test(name);

/** The files dropped on a browser's page. They are kept until the library has imported them, or the server stops. */
export class Uploads {
  private root?: Promise<string>;
  private readonly orphanRemoval = removeOrphanedUploads();

  /** Files of one drop share a folder, so that a recording finds its marker file. Returns the path. */
  async receive(drop: string, name: string, body: Readable): Promise<string> {
    if (!isPlainName(drop) || !isPlainName(name)) {
      throw new UserError("bad-name", { problem: `"${name}" is not a plain file name.`, remedy: "Rename the file." });
    }
    this.root ??= createUploadRoot();
    const folder = join(await this.root, drop);
    await mkdir(folder, { recursive: true });
    await pipeline(body, createWriteStream(join(folder, name)));
    return join(folder, name);
  }

  async remove(): Promise<void> {
    await this.orphanRemoval;
    if (this.root) await rm(await this.root, { recursive: true, force: true });
  }
}
