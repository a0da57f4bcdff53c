import { isMainTrial, planProtocol } from "../../../shared/protocols/plan.ts";
import { GRAPHIC_THEMES } from "../../../shared/protocols/selection.ts";
import { homeFolder } from "../../platform/paths.ts";
import { createPictureProtocol, readPictureFolder } from "../../storage/protocols/picture-folder.ts";
import { ProtocolStore } from "../../storage/protocols/store.ts";
import type { CommonOptions } from "../options.ts";
import { printResult, warn } from "../output.ts";

type Options = CommonOptions & { norms?: string; count: number; exclude?: string[]; name: string };

export async function pickPictures(source: string, options: Options): Promise<void> {
  const found = await readPictureFolder(source, options.norms);
  if (found.passedOver) warn(`${found.passedOver.problem} ${found.passedOver.remedy}`);
  if (!found.norms) warn("There is no table of norms, so the pictures are drawn at random.");
  const unnormed = found.norms ? found.pictures.filter(({ norms }) => !norms) : [];
  if (unnormed.length > 0) warn(`Left out for lack of norms: ${unnormed.length}, such as "${unnormed[0].file}".`);
  const themes = new Set(found.pictures.map(({ theme }) => theme.toLowerCase()));
  for (const theme of options.exclude ?? [])
    if (!themes.has(theme.toLowerCase())) warn(`No picture has the theme "${theme}".`);

  const store = new ProtocolStore(homeFolder());
  const id = await createPictureProtocol(store, found, {
    ...options,
    excludedThemes: options.exclude ?? GRAPHIC_THEMES,
  });
  const { protocol, folder } = await store.open(id);
  const pictures = planProtocol(protocol, options)
    .filter(isMainTrial)
    .map(({ stimulus }) => ({ file: stimulus?.file, ...stimulus?.norms }));
  printResult(options, { folder, normScale: protocol.normScale ?? null, pictures }, () =>
    [...pictures.map(({ file }) => file).sort(), `Saved as "${protocol.name}" in ${folder}.`].join("\n"),
  );
}
