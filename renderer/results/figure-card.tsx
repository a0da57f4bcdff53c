import type { ReactNode } from "react";
import { PRINT_DPI } from "../../shared/formats/png-resolution.ts";
import { COLUMN_WIDTH, type Figure, svgFile } from "../../shared/report/group/drawing.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { toReact } from "../ui/markup.ts";
import { showDone } from "../ui/toasts.tsx";

const POINTS_PER_INCH = 72;

/** In base 64. */
async function pngOf(figure: Figure): Promise<string> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svgFile(figure))}`;
  await image.decode();
  const [width, height] = [figure.widthPt, figure.heightPt].map((pt) => Math.round((pt * PRINT_DPI) / POINTS_PER_INCH));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, width, height);
  return canvas.toDataURL("image/png").split(",")[1];
}

async function save(figure: Figure, type: "svg" | "png"): Promise<void> {
  const suggestedName = `${figure.title.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80)}.${type}`;
  const [file] = await chooseFiles({ title: "Save the figure", mode: "save", extensions: [type], suggestedName });
  if (!file) return;
  const content = type === "svg" ? svgFile(figure) : await pngOf(figure);
  await call("results.saveFigure", { fileId: file.id, type, content });
  showDone(`Saved "${file.name}".`);
}

export function FigureCard({ figure, canSave }: { figure: Figure; canSave: boolean }): ReactNode {
  return (
    <figure className={`card results-figure ${figure.widthPt > COLUMN_WIDTH ? "wide" : ""}`}>
      <figcaption>
        <strong>{figure.title}</strong>
        <span className="quiet">{figure.caption}</span>
      </figcaption>
      {toReact(figure.svg)}
      {canSave && (
        <div className="row">
          <Button tone="quiet" onPress={() => save(figure, "svg")}>
            Save SVG…
          </Button>
          <Button tone="quiet" onPress={() => save(figure, "png")}>
            Save PNG…
          </Button>
        </div>
      )}
    </figure>
  );
}
