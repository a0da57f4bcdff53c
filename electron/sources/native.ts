import { messageOf, UserError } from "../../shared/core/errors.ts";

/** Loads a module with a native part. Its absence disables `feature` and nothing else. */
export async function loadNative<Module>(name: string, feature: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    throw new UserError("native-module-missing", {
      problem: `${feature} cannot be used, as the module ${name} did not load (${messageOf(cause).split("\n")[0]}).`,
      remedy: "Reinstall Circumplex for this system and processor. Everything else works without it.",
      cause,
    });
  }
}
