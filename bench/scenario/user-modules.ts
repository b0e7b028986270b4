import * as hidbench from "../index.js";

/** What a user's file can import without installing it. */
export const userModules: Record<string, unknown> = { hidbench };
