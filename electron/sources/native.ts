import { messageOf, UserError } from "../../shared/core/errors.ts";

/** Loads a module with a native part. Its absence disables `feature` and nothing else. */
export async function loadNative<Module>(name: string, feature: string, load: () => Promise<Module>): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    const reason = messageOf(cause).split("\n")[0];
    const systemLibrary = /(lib[\w.-]+\.so[\d.]*): cannot open shared object/.exec(reason)?.[1];
    const remedy = systemLibrary
      ? `Install the system package that holds ${systemLibrary}, and start Circumplex again.`
      : "Reinstall Circumplex for this system and processor.";
    throw new UserError("native-module-missing", {
      problem: `${feature} cannot be used, as the module ${name} did not load (${reason}).`,
      remedy: `${remedy} Everything else works without it.`,
      cause,
    });
  }
}
