import { mkdir, readFile, rename } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import * as z from "zod";
import { codeOf, type Problem, refuseNewerVersion } from "../../shared/core/errors.ts";
import { writeAtomically } from "../platform/files.ts";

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
    await rename(path, kept);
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
        return this.save();
      },
    };
  }

  /** Resolves when every write so far has succeeded or failed. */
  settled(): Promise<void> {
    return this.writeQueue(() => {});
  }

  private save(): Promise<void> {
    return this.writeQueue(async () => {
      await mkdir(this.folder, { recursive: true });
      const text = JSON.stringify({ version: SETTINGS_VERSION, ...this.sections }, null, 2);
      await writeAtomically(join(this.folder, "settings.json"), `${text}\n`);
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
