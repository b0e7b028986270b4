import { useEffect, useState } from "preact/hooks";
import type { ApiName, InputOf, OutputOf } from "../http/api.js";
import type { StationState } from "../protocol.js";

export { messageOf } from "../../../drivers/errors.js";

/** The station sends its state at least every 2 s. */
const SILENCE_MS = 6000;
const RETRY_MS = 1000;

export async function call<Name extends ApiName>(name: Name, input: InputOf<Name>): Promise<OutputOf<Name>> {
  const request = {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(input),
  };
  const response = await fetch(`/api/${name}`, request).catch(() => {
    throw new Error("The station cannot be reached.");
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()).result;
}

interface Answer<Value> {
  readonly value?: Value;
  readonly problem?: string;
}

/** Asks again when the input changes, and `againMs` after each answer. The last answer stays until the next. */
export function useAnswer<Name extends ApiName>(
  name: Name,
  input: InputOf<Name>,
  againMs: number,
): Answer<OutputOf<Name>> {
  const [answer, setAnswer] = useState<Answer<OutputOf<Name>>>({});
  useEffect(() => {
    let isWanted = true;
    const ask = async (): Promise<void> => {
      if (!isWanted) return;
      const next = await call(name, input).then(
        (value) => ({ value }),
        (error: Error) => ({ problem: error.message }),
      );
      if (isWanted) setAnswer(next);
      setTimeout(ask, againMs);
    };
    void ask();
    return () => {
      isWanted = false;
    };
  }, [name, JSON.stringify(input), againMs]);
  return answer;
}

export function useStation(): { state: StationState | undefined; isConnected: boolean } {
  const [station, setStation] = useState<ReturnType<typeof useStation>>({
    state: undefined,
    isConnected: false,
  });
  useEffect(() => {
    let events: EventSource | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const close = (): void => {
      events?.close();
      clearTimeout(timer);
    };
    const lose = (): void => {
      close();
      setStation(({ state }) => ({ state, isConnected: false }));
      timer = setTimeout(connect, RETRY_MS);
    };
    const expectMore = (): void => {
      clearTimeout(timer);
      timer = setTimeout(lose, SILENCE_MS);
    };
    const connect = (): void => {
      events = new EventSource("/events");
      events.onerror = lose;
      events.onmessage = ({ data }) => {
        expectMore();
        setStation({ state: JSON.parse(data), isConnected: true });
      };
      expectMore();
    };
    connect();
    return close;
  }, []);
  return station;
}
