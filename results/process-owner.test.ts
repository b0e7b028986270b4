import { expect, test } from "vitest";
import { currentOwner, ownerState, parseOwner } from "./process-owner.js";

const me = currentOwner();

test("this process is alive, also after a trip through a file", () => {
  expect(ownerState(parseOwner(JSON.stringify(me)))).toBe("alive");
});

test("an earlier process with the same id is dead", () => {
  const earlier = { ...me, startedAtMs: me.startedAtMs - 60_000 };
  expect(ownerState({ ...earlier, linux: me.linux && { ...me.linux, startTicks: "1" } })).toBe("dead");
  expect(ownerState({ ...earlier, linux: undefined })).toBe("dead");
});

test("nothing is known of another host's process", () => {
  expect(ownerState({ ...me, host: `not-${me.host}` })).toBe("unknown");
});

test.each(["", "null", "{", '{"host":"a","pid":0}', '{"host":"a","pid":-1}'])("%j is no owner", (text) => {
  expect(parseOwner(text)).toBeUndefined();
});
