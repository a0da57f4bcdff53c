import type { Scale } from "../core/ratings.ts";
import type { Stimulus } from "./fields.ts";
import { checkProtocol } from "./parse.ts";
import type { Protocol } from "./schema.ts";
import type { Picture, Selection } from "./selection.ts";

const asStimulus = ({ file, theme, norms }: Picture): Stimulus => ({ file, norms, tags: [theme.slice(0, 120)] });

/** A protocol's steps with other pictures. Without practice pictures its practice blocks are left out. */
export function withPictures(template: Protocol, name: string, selection: Selection, normScale?: Scale): Protocol {
  const blocks = template.blocks.flatMap((block) => {
    if (!block.stimuli) return [block];
    const pictures = block.practice ? selection.practice : selection.trials;
    return pictures.length > 0 ? [{ ...block, stimuli: pictures.map(asStimulus) }] : [];
  });
  const spread = normScale ? "spread over the four quadrants by their norms" : "drawn at random";
  const description = `${selection.trials.length} pictures, ${spread}, each rated for valence and arousal.`;
  return checkProtocol({ ...template, name, description, normScale, blocks }, name);
}
