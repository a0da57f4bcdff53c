import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { LibraryHandle } from "koffi";
import { messageOf, UserError } from "../../../shared/core/errors.ts";
import { nowSec } from "../../platform/clock.ts";
import { loadNative } from "../native.ts";

export type Pointer = bigint;

export const FORMATS = { float32: 1, double64: 2, string: 3 } as const;
export const ERROR_LOST = -2;

/** From the headers of liblsl 1.17. `unsigned long` has 32 bits on Windows and 64 elsewhere, which koffi follows. */
const SIGNATURES = {
  localClock: "double lsl_local_clock()",
  destroyString: "void lsl_destroy_string(void *)",
  createInfo: "void *lsl_create_streaminfo(const char *, const char *, int32_t, double, int32_t, const char *)",
  destroyInfo: "void lsl_destroy_streaminfo(void *)",
  getName: "const char *lsl_get_name(void *)",
  getType: "const char *lsl_get_type(void *)",
  getSourceId: "const char *lsl_get_source_id(void *)",
  getUid: "const char *lsl_get_uid(void *)",
  getHostname: "const char *lsl_get_hostname(void *)",
  getChannelCount: "int32_t lsl_get_channel_count(void *)",
  getFormat: "int32_t lsl_get_channel_format(void *)",
  getXml: "void *lsl_get_xml(void *)",
  getDesc: "void *lsl_get_desc(void *)",
  appendChild: "void *lsl_append_child(void *, const char *)",
  appendValue: "void *lsl_append_child_value(void *, const char *, const char *)",
  createOutlet: "void *lsl_create_outlet(void *, int32_t, int32_t)",
  destroyOutlet: "void lsl_destroy_outlet(void *)",
  pushChunk: "int32_t lsl_push_chunk_ftn(void *, const float *, unsigned long, const double *)",
  pushText: "int32_t lsl_push_sample_strt(void *, const char **, double)",
  resolveAll: "int32_t lsl_resolve_all(_Out_ void **, uint32_t, double)",
  createResolver: "void *lsl_create_continuous_resolver(double)",
  resolverResults: "int32_t lsl_resolver_results(void *, _Out_ void **, uint32_t)",
  createInlet: "void *lsl_create_inlet(void *, int32_t, int32_t, int32_t)",
  destroyInlet: "void lsl_destroy_inlet(void *)",
  getFullInfo: "void *lsl_get_fullinfo(void *, double, int32_t *)",
  openStream: "void lsl_open_stream(void *, double, int32_t *)",
  timeCorrection: "double lsl_time_correction_ex(void *, double *, double *, double, int32_t *)",
  pullChunk:
    "unsigned long lsl_pull_chunk_d(void *, double *, double *, unsigned long, unsigned long, double, int32_t *)",
  pullText: "double lsl_pull_sample_str(void *, _Out_ void **, int32_t, double, int32_t *)",
};

export type Liblsl = Record<keyof typeof SIGNATURES, ReturnType<LibraryHandle["func"]>> & {
  /** Reads a string that liblsl allocated, and frees it. */
  takeString(text: Pointer): string;
};

function usualPaths(): string[] {
  const conda = (...parts: string[]): string[] =>
    process.env.CONDA_PREFIX ? [join(process.env.CONDA_PREFIX, ...parts)] : [];
  if (process.platform === "win32") return ["lsl.dll", ...conda("Library", "bin", "lsl.dll")];
  if (process.platform !== "darwin")
    return ["liblsl.so", "liblsl.so.2", "/usr/local/lib/liblsl.so", ...conda("lib", "liblsl.so")];
  const homebrew = ["/opt/homebrew", "/usr/local"].flatMap((root) => [
    `${root}/lib/liblsl.dylib`,
    `${root}/Frameworks/lsl.framework/lsl`,
  ]);
  return ["liblsl.dylib", "/Library/Frameworks/lsl.framework/lsl", ...homebrew, ...conda("lib", "liblsl.dylib")];
}

/**
 * conda's liblsl needs the C++ library that lies beside it, but the system's older one is in this process already.
 * Returns that library's path, unless it has been tried.
 */
function missingRuntime(path: string, error: unknown): string | undefined {
  const runtime = join(dirname(path), "libstdc++.so.6");
  const wouldHelp = /CXXABI|GLIBCXX/.test(messageOf(error)) && isAbsolute(runtime) && existsSync(runtime);
  return wouldHelp && !process.env.LD_PRELOAD?.includes(runtime) ? runtime : undefined;
}

/** Loads liblsl from `chosenPath`, else from `CIRCUMPLEX_LIBLSL`, else from wherever it is usually installed. */
export async function loadLiblsl(chosenPath: string | undefined): Promise<Liblsl | { preloadPath: string }> {
  const { default: koffi } = await loadNative("koffi", "LSL", () => import("koffi"));
  const named = chosenPath || process.env.CIRCUMPLEX_LIBLSL;
  let failure: unknown;
  for (const path of named ? [resolve(named)] : usualPaths()) {
    try {
      const library = koffi.load(path);
      const functions = Object.entries(SIGNATURES).map(([name, signature]) => [name, library.func(signature)]);
      const lsl: Liblsl = Object.fromEntries(functions);
      lsl.takeString = (pointer) => {
        const text = koffi.decode(pointer, "char", -1);
        lsl.destroyString(pointer);
        return text;
      };
      return lsl;
    } catch (error) {
      const preloadPath = missingRuntime(path, error);
      if (preloadPath) return { preloadPath };
      failure = error;
    }
  }
  throw new UserError("no-liblsl", {
    problem: named
      ? `LSL is off, as "${named}" did not load as liblsl (${messageOf(failure)}).`
      : "LSL is off, as its library, liblsl, is not installed.",
    remedy:
      "Install liblsl from github.com/sccn/liblsl or conda-forge. If it is not found then, choose its file in Settings or set CIRCUMPLEX_LIBLSL.",
  });
}

const CLOCK_READING_COUNT = 3;

/** The host's clock minus liblsl's, from the quickest of a few readings. */
export function hostOffsetSec(lsl: Liblsl): number {
  const readings = Array.from({ length: CLOCK_READING_COUNT }, () => {
    const [beforeSec, lslSec, afterSec] = [nowSec(), lsl.localClock(), nowSec()];
    return { tookSec: afterSec - beforeSec, offsetSec: (beforeSec + afterSec) / 2 - lslSec };
  });
  return readings.reduce((best, reading) => (reading.tookSec < best.tookSec ? reading : best)).offsetSec;
}
