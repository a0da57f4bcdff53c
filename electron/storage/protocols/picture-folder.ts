import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { type Problem, UserError } from "../../../shared/core/errors.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import { columnKey, findColumn, numberAt, readTable } from "../../../shared/formats/text/table.ts";
import { mediaKindOf, staysInFolder } from "../../../shared/protocols/media.ts";
import { joinNorms, type NormRow, normScaleOf } from "../../../shared/protocols/norms.ts";
import { withPictures } from "../../../shared/protocols/pictures.ts";
import { type Picture, type SelectionOptions, selectPictures } from "../../../shared/protocols/selection.ts";
import { refuseRepeatedColumns } from "../studies/labels.ts";
import { type ProtocolStore, readBuiltIn } from "./store.ts";

const MAX_NORM_BYTES = 20e6;
const FOLDER_DEPTH = 2;
const NORM_FILE = /^(oasis|.*norms.*)\.(csv|tsv|txt)$/i;
const UNSHOWN_PICTURE = /\.(hei[cf]|tiff?|jfif|jxl|jp2|psd|dng|cr[23]|nef|arw|raw|eps|tga|p[bgp]m)$/i;
const NAME_COLUMNS = [
  "file",
  "filename",
  "image",
  "picture",
  "stimulus",
  "theme",
  "name",
  "id",
  "iaps",
  "path",
  "filepath",
  "imagefile",
  "imagename",
  "imagepath",
  "stimfile",
  "",
];
/** As OASIS, NAPS, IAPS and Warriner's norms spell them. The norms of all raters come before those of one sex. */
const meanColumns = (rating: string): string[] =>
  ["mean", "m", "mn", "avg", "average", ""].flatMap((mean) =>
    [rating, rating.slice(0, 3), ...(mean ? [rating[0]] : [])].flatMap((name) =>
      ["", "all", "total", "sum"].flatMap((raters) => [
        `${name} ${mean} ${raters}`,
        `${raters} ${name} ${mean}`,
        `${mean} ${name} ${raters}`,
      ]),
    ),
  );

const badNorms = (problem: string, remedy: string): UserError => new UserError("bad-norms", { problem, remedy });

async function readNorms(path: string): Promise<NormRow[]> {
  const name = basename(path);
  if ((await stat(path)).size > MAX_NORM_BYTES)
    throw badNorms(`"${name}" is over 20 MB.`, "Choose the table of norms.");
  const table = readTable(name, await readFile(path), ["theme", ...meanColumns("valence"), ...meanColumns("arousal")]);
  refuseRepeatedColumns(table);
  const [valenceAt, arousalAt] = ["valence", "arousal"].map((rating) => findColumn(table, ...meanColumns(rating)));
  const namesAt = table.columns.flatMap((column, index) => (NAME_COLUMNS.includes(columnKey(column)) ? [index] : []));
  if (valenceAt < 0 || arousalAt < 0 || namesAt.length === 0) {
    throw badNorms(
      `"${name}" lacks a column that norms need.`,
      'Give it "file" (or "Theme"), "valence" (or "Valence_mean") and "arousal" (or "Arousal_mean").',
    );
  }
  const themeAt = findColumn(table, "theme");
  return table.rows.flatMap((row) => {
    const [valence, arousal] = [numberAt(table, row, valenceAt), numberAt(table, row, arousalAt)];
    if (valence === null || arousal === null) return [];
    return {
      names: namesAt.map((at) => row.cells[at]),
      theme: row.cells[themeAt] || undefined,
      norms: { valence, arousal },
    };
  });
}

async function filesBelow(folder: string, depthLeft: number): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.name.startsWith(".")) continue;
    if (!entry.isDirectory()) files.push(entry.name);
    else if (depthLeft > 0) {
      for (const file of await filesBelow(join(folder, entry.name), depthLeft - 1)) files.push(`${entry.name}/${file}`);
    }
  }
  return files.sort();
}

const CONVERT = "Convert them to JPEG or PNG, under names without a colon or a backslash.";

function passedOverProblem(files: readonly string[]): Problem | undefined {
  if (files.length === 0) return undefined;
  const named = files
    .slice(0, 3)
    .map((file) => `"${file}"`)
    .join(", ");
  return {
    code: "pictures-passed-over",
    problem: `Left out for their format or name: ${named}${files.length > 3 ? ` and ${files.length - 3} more` : ""}.`,
    remedy: `${CONVERT} The other pictures can be used.`,
  };
}

export type PictureFolder = {
  readonly folder: string;
  readonly pictures: readonly Picture[];
  /** Present if the folder has pictures that cannot be used. */
  readonly passedOver?: Problem;
  /** Absent without a table of norms. */
  readonly norms?: { readonly name: string; readonly scale: Scale };
};

/** The pictures in a folder and two levels below it. Unless one is named, a table of norms is looked for among them. */
export async function readPictureFolder(folder: string, normsPath?: string, scale?: Scale): Promise<PictureFolder> {
  const files = await filesBelow(folder, FOLDER_DEPTH);
  const isUsable = (file: string): boolean => mediaKindOf(file) === "picture" && staysInFolder(file);
  const pictureFiles = files.filter(isUsable);
  const passedOver = passedOverProblem(
    files.filter((file) => !isUsable(file) && (mediaKindOf(file) === "picture" || UNSHOWN_PICTURE.test(file))),
  );
  if (pictureFiles.length === 0) {
    throw new UserError("too-few-pictures", {
      problem: `"${folder}" holds no pictures${passedOver ? ` that can be shown. ${passedOver.problem}` : "."}`,
      remedy: passedOver ? CONVERT : "Choose another folder.",
    });
  }
  const beside = files.find((file) => NORM_FILE.test(basename(file)));
  const path = normsPath ?? (beside && join(folder, beside));
  if (!path) return { folder, passedOver, pictures: joinNorms(pictureFiles, []) };
  const rows = await readNorms(path);
  const pictures = joinNorms(pictureFiles, rows);
  if (!pictures.some(({ norms }) => norms)) {
    throw badNorms(
      `No row of "${basename(path)}" names a picture in "${folder}".`,
      "Name each picture as its file is named.",
    );
  }
  return { folder, passedOver, pictures, norms: { name: basename(path), scale: normScaleOf(rows, scale) } };
}

const PRACTICE_COUNT = 2;

/** Stores the built-in pictures protocol with a selection of the folder's pictures, and returns its id. */
export async function createPictureProtocol(
  store: ProtocolStore,
  { folder, pictures, norms }: PictureFolder,
  options: Pick<SelectionOptions, "count" | "seed" | "excludedThemes"> & { readonly name: string },
): Promise<string> {
  const selection = selectPictures(pictures, { ...options, practiceCount: PRACTICE_COUNT, normScale: norms?.scale });
  const protocol = withPictures((await readBuiltIn("pictures")).protocol, options.name, selection, norms?.scale);
  return store.create(protocol, (file) => join(folder, file));
}
