import { basename } from "node:path";

const COMPANION_FILE = /(_intervalMarker\.csv|\.json|\.(md|motion)\.[eb]df|(^|\.)trials\.csv)$/i;

/** Marker and motion files are read with their recording, and a list of trials is no recording. */
export const isCompanionFile = (path: string): boolean => COMPANION_FILE.test(basename(path));
