export { ANSWER_MARKER } from "./markers.ts";
