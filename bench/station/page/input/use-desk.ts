import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { StationState } from "../../protocol.js";
import { call, messageOf } from "../api.js";
import { type Command, commandOfBarcode, type FixtureCommand } from "./commands.js";
import { KeyReader, type Reading } from "./key-reader.js";

/** A unit's last keys may still be on their way when its run ends. */
const COOL_DOWN_MS = 400;
/** Keys with which the browser would leave or reload the page. */
const LEAVING_KEY = /^(F\d+|Browser.*|Launch.*|ContextMenu|Alt)$/;

/** What the operator has entered, and the only ways in which the page moves a fixture. */
export interface Desk {
  /** A unit may be typing or clicking, so no plain key or click counts. */
  readonly guarded: boolean;
  /** The open line: the text field when unguarded, else what is being typed by hand. */
  readonly line: string | undefined;
  /** Text that waits to be sent to a fixture. */
  readonly entry: string;
  readonly notice: string;
  readonly fault: string;
  setLine(line: string | undefined): void;
  setFault(fault: string): void;
  enterLine(text: string): void;
  perform(command: Command): void;
  start(fixture: number, serial: string): void;
}

function useGuarded(mayBeLive: boolean): boolean {
  const [isCool, setCool] = useState(false);
  useEffect(() => {
    setCool(false);
    if (mayBeLive) return undefined;
    // Not in the middle of a scan either, or the text field would get only its tail.
    let timer: ReturnType<typeof setTimeout> | undefined;
    const waitAgain = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => setCool(true), COOL_DOWN_MS);
    };
    waitAgain();
    addEventListener("keydown", waitAgain);
    return () => {
      clearTimeout(timer);
      removeEventListener("keydown", waitAgain);
    };
  }, [mayBeLive]);
  return mayBeLive || !isCool;
}

function useKeys(onReading: (reading: Reading) => void, swallows: (event: KeyboardEvent) => boolean): void {
  const latest = useRef({ onReading, swallows });
  latest.current = { onReading, swallows };
  const reader = useMemo(() => new KeyReader(performance.now()), []);
  useLayoutEffect(() => {
    const listening = new AbortController();
    const listen = (event: KeyboardEvent): void => {
      if (latest.current.swallows(event)) event.preventDefault();
      const reading = reader.read(event);
      if (reading) latest.current.onReading(reading);
    };
    for (const type of ["keydown", "keyup"] as const)
      addEventListener(type, listen, { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, [reader]);
}

/** Away from the operator view, where the entry cannot be seen, the only command is abort. */
export function useDesk(state: StationState, isConnected: boolean, isOperatorView: boolean): Desk {
  const { fixtures } = state;
  const isIdle = isConnected && !fixtures.some(({ isBusy }) => isBusy);
  const guarded = useGuarded(!isIdle);
  const [line, setLine] = useState<string | undefined>(undefined);
  const [entry, setEntry] = useState(sessionStorage.getItem("entry") ?? "");
  const [notice, setNotice] = useState("");
  const [fault, setFault] = useState("");
  useEffect(() => sessionStorage.setItem("entry", entry), [entry]);
  useLayoutEffect(() => {
    if (guarded) setLine(undefined);
  }, [guarded]);

  const order = (request: Promise<unknown>): void => {
    setNotice("");
    request.catch((error: unknown) => setNotice(messageOf(error)));
  };
  const enter = (text: string): void => {
    setEntry(text);
    setLine(undefined);
    setNotice("");
  };
  const start = (fixture: number, serial: string): void => {
    enter("");
    setFault("");
    order(call("start", { fixture, serial, fault: fault || undefined, unguarded: !guarded }));
  };
  const performOn = (command: FixtureCommand): void => {
    const { fixture } = command;
    const { isBusy, run } = fixtures[fixture] ?? {};
    const prompt = run?.prompt;
    const answer = command.verb === "choose" ? prompt?.choices?.[command.choice] : entry || undefined;
    if (command.verb === "abort") {
      order(call("abort", { fixture, run: run?.id ?? "" }));
    } else if (command.verb === "send" && !isBusy) {
      start(fixture, (!guarded && line) || entry);
    } else if (prompt && answer !== undefined) {
      if (command.verb === "send") enter("");
      order(call("answer", { fixture, prompt: prompt.id, answer }));
    } else {
      setNotice(`Fixture ${fixture + 1} ${prompt ? "needs another answer" : "is not asking anything"}.`);
    }
  };
  const perform = (command: Command): void => (command.verb === "type" ? setLine("") : performOn(command));

  const enterLine = (text: string): void => {
    const command = commandOfBarcode(text.trim());
    setLine(undefined);
    if (command?.verb === "send" && !guarded) start(command.fixture, entry);
    else if (command) perform(command);
    else if (fixtures.length === 1) start(0, text);
    else if (text.trim() === "") setNotice("The serial number is empty.");
    else enter(text.trim());
  };
  const typeByHand = (key: string, typed: string): void => {
    if (key === "Enter") enter(typed.trim());
    else if (key === "Escape") setLine(undefined);
    else if (key === "Backspace") setLine((text) => text?.slice(0, -1));
    else if (key.length === 1) setLine((text = "") => text + key);
  };

  const readGuarded = (reading: Reading): void => {
    if (reading.kind === "scan" && fixtures.length === 1 && isIdle) start(0, reading.text);
    else if (reading.kind === "scan") enter(reading.text);
    else if (reading.kind === "doubtful-scan") {
      enter("");
      setNotice("Other keys came during that scan. Scan it again.");
    } else if (reading.kind === "hand" && line !== undefined) typeByHand(reading.key, line);
    else if (reading.command) perform(reading.command);
  };
  const onReading = (reading: Reading): void => {
    const command = "command" in reading ? reading.command : undefined;
    // Unguarded, the text field reads scans by itself, and holds nothing but a gesture's three taps.
    const isGesture = reading.kind === "hand" && (line ?? "").length <= 3;
    if (guarded && command?.verb === "abort") perform(command);
    else if (isOperatorView && guarded) readGuarded(reading);
    else if (isOperatorView && isGesture && entry && command?.verb === "send") start(command.fixture, entry);
  };
  useKeys(onReading, ({ key, altKey }) => guarded && (isOperatorView || altKey || LEAVING_KEY.test(key)));

  return { guarded, line, entry, notice, fault, setLine, setFault, enterLine, perform, start };
}
