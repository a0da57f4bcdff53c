import type { MethodName } from "../evaluation/names.ts";
import { almarri } from "./almarri.ts";
import { asiri } from "./asiri.ts";
import { circumplex } from "./circumplex.ts";
import { garg } from "./garg.ts";
import type { Method } from "./method.ts";
import { plain } from "./plain.ts";

const METHODS: Readonly<Record<MethodName, Method>> = { circumplex, garg, asiri, almarri };

export const methodNamed = (name: MethodName | undefined): Method => (name ? METHODS[name] : plain);
