import fc from "fast-check";

fc.configureGlobal({ seed: Number(process.env.CIRCUMPLEX_TEST_SEED ?? 2022) });
