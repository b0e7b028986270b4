import { DEFAULT_USAGE, type Usage } from "./usage.js";

/** The default models, with those of a YAML or CSV file in their place. */
export async function loadUsage(path?: string): Promise<{ usage: Usage; sha256?: string }> {
  if (!path) return { usage: DEFAULT_USAGE };
  return (await import("./read-usage.js")).readUsageFile(path);
}
