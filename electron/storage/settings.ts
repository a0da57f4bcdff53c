import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import * as z from "zod";
import { codeOf, type Problem, refuseNewerVersion } from "../../shared/core/errors.ts";
import { renameWithRetries, writeAtomically } from "../platform/files.ts";
import { withFileLock } from "../platform/lock.ts";

const SETTINGS_VERSION = 1;
const fileSchema = z.looseObject({ version: z.int() });

export interface SettingsSection<Value> {
  get(): Value;
  /** Takes effect at once, and resolves when it is on disk. */
  update(changes: Partial<Value>): Promise<void>;
}

/** `settings.json`: a version, and a section for each part of the app. Keys that this release does not know are kept. */
export class Settings {
  private readonly writeQueue = pLimit(1);

  private constructor(
    private readonly folder: string,
    private readonly sections: Record<string, unknown>,
    /** Why the stored settings could not be used. */
    readonly problem?: Problem,
  ) {}

  static async open(folder: string): Promise<Settings> {
    const path = join(folder, "settings.json");
    let text: string;
    try {
      text = await readFile(path, "utf8");
    } catch (error) {
      if (codeOf(error) === "ENOENT") return new Settings(folder, {});
      throw error;
    }
    const stored = fileSchema.safeParse(parsedOrNull(text)).data;
    if (stored) {
      refuseNewerVersion(`"${path}"`, stored.version, SETTINGS_VERSION);
      return new Settings(folder, stored);
    }
    const kept = `${path}.unreadable-${Date.now()}`;
    await renameWithRetries(path, kept);
    const problem = `The settings could not be read, so the defaults are in use. The old file is kept as "${kept}".`;
    return new Settings(folder, {}, { code: "bad-settings", problem, remedy: "Check your choices under Settings." });
  }

  /** Every field needs a default or must be optional. The default replaces a stored value that is not valid. */
  section<Shape extends Record<string, z.ZodType>>(
    name: string,
    { shape }: z.ZodObject<Shape>,
  ): SettingsSection<z.output<z.ZodObject<Shape>>> {
    const stored = (): Record<string, unknown> => ({ ...(this.sections[name] as object) });
    const field = (key: string): [string, unknown] => {
      const parsed = shape[key].safeParse(stored()[key]);
      return [key, parsed.success ? parsed.data : shape[key].parse(undefined)];
    };
    return {
      get: () => Object.fromEntries(Object.keys(shape).map(field)) as z.output<z.ZodObject<Shape>>,
      update: (changes) => {
        this.sections[name] = { ...stored(), ...changes };
        return this.save(name, changes);
      },
    };
  }

  /** Resolves when every write so far has succeeded or failed. */
  settled(): Promise<void> {
    return this.writeQueue(() => {});
  }

  /** Changes only these fields of the file, since another app with the same home folder may have changed others. */
  private save(name: string, changes: object): Promise<void> {
    return this.writeQueue(async () => {
      await mkdir(this.folder, { recursive: true });
      const path = join(this.folder, "settings.json");
      await withFileLock(path, async () => {
        const onDisk = fileSchema.safeParse(parsedOrNull(await readFile(path, "utf8").catch(() => ""))).data;
        const sections: Record<string, unknown> = onDisk ?? { version: SETTINGS_VERSION, ...this.sections };
        const changed = { ...sections, [name]: { ...(sections[name] as object), ...changes } };
        await writeAtomically(path, `${JSON.stringify(changed, null, 2)}\n`);
      });
    });
  }
}

function parsedOrNull(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    return null;
  }
}
