export const HIDS = ["keyboard", "mouse"] as const;

/** For a fixture that the step's needs guarantee, where its type cannot say so. */
export function wired<Handle>(handle: Handle | undefined): Handle {
  if (handle) return handle;
  throw new RangeError("The step uses a fixture that its needs do not list");
}
