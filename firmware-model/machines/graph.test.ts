import { expect, it } from "vitest";
import { mermaidDiagram, pathTo, transitionsOf } from "../index.js";

const route = (path) => path?.map(({ event, mode }) => `${event} ${mode}`).join(", ");
const OUT_OF_THE_BOX = { mode: "off", bound: false } as const;

it("finds the shortest way to a mode", () => {
  expect(route(pathTo("keyboard", { mode: "off", bound: true }, "data"))).toBe(
    "POWER_ON reconnect, CONNECTED data",
  );
  expect(route(pathTo("mouse", OUT_OF_THE_BOX, "data"))).toBe(
    "POWER_ON kissBind, KISSBIND_RESPONSE reconnect, CONNECTED data",
  );
  expect(route(pathTo("bridge", { mode: "data", bound: true }, "test"))).toBe(
    "POWER_OFF off, POWER_ON_IN_TEST test",
  );
  expect(pathTo("bridge", { mode: "bind", bound: false }, "bind")).toEqual([]);
});

it("goes round the events to avoid, and follows the build", () => {
  expect(route(pathTo("keyboard", OUT_OF_THE_BOX, "reconnect", { avoid: ["KISSBIND_RESPONSE"] }))).toBe(
    "POWER_ON kissBind, BIND_BUTTON bind, BIND_RESPONSE reconnect",
  );
  expect(route(pathTo("keyboard", OUT_OF_THE_BOX, "idle", { kissBind: false }))).toBe("POWER_ON idle");
  expect(pathTo("keyboard", OUT_OF_THE_BOX, "halted", { kissBind: false })).toBeUndefined();
  expect(pathTo("bridge", OUT_OF_THE_BOX, "bind", { avoid: ["BIND_BUTTON"] })).toBeUndefined();
});

it("lists each branch of a guarded transition, and no event that a mode ignores", () => {
  const from = (mode) => transitionsOf("mouse", "protocol").filter((edge) => edge.from === mode);
  expect(
    from("off")
      .map((edge) => edge.to)
      .sort(),
  ).toEqual(["idle", "kissBind", "reconnect", "test"]);
  expect(from("halted")).toEqual([{ from: "halted", event: "POWER_OFF", to: "off" }]);
  expect(transitionsOf("bridge", "protocol")).toContainEqual({
    from: "ping",
    event: "CHANNEL_BUSY",
    to: "ping",
  });
});

it("draws the machines", () => {
  expect(mermaidDiagram("bridge", "protocol")).toMatch(/^stateDiagram-v2\n {2}\[\*\] --> off\n/);
  expect(mermaidDiagram("mouse", "application")).toContain("  briefcase --> disconnected: BUTTON");
  expect(mermaidDiagram("keyboard", "application")).toContain("  active --> ghosted: GHOST");
  expect(() => mermaidDiagram("bridge", "application")).toThrow("protocol machine only");
});
