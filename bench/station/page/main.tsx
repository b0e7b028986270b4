import { type JSX, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ResultsStatus, StationState } from "../protocol.js";
import { useStation } from "./api.js";
import { CommandSheet } from "./command-sheet.js";
import { EngineerView } from "./engineer/engineer-view.js";
import { LivePanel } from "./engineer/live-panel.js";
import { useDesk } from "./input/use-desk.js";
import { FixtureStrip } from "./operator/fixture-strip.js";
import { OperatorView } from "./operator/operator-view.js";

const VIEWS = { operator: "Operator", engineer: "Engineer", live: "Live", barcodes: "Barcodes" } as const;
const SYNC_WORDS = {
  sending: "Database: sending",
  sent: "Database: up to date",
  held: "Database: records held back",
};

type View = keyof typeof VIEWS;

function viewInAddress(): View {
  const name = location.hash.slice(1);
  return Object.hasOwn(VIEWS, name) ? (name as View) : "operator";
}

function SyncChip({ sync }: Pick<ResultsStatus, "sync">): JSX.Element | null {
  if (!sync) return null;
  return (
    <span class={`chip sync ${sync.state}`} title={sync.problem}>
      {SYNC_WORDS[sync.state]}
    </span>
  );
}

function Page({
  state,
  isConnected,
}: {
  readonly state: StationState;
  readonly isConnected: boolean;
}): JSX.Element {
  const [view, setView] = useState(viewInAddress);
  const desk = useDesk(state, isConnected, view === "operator");
  // A change of view adds nothing to the history, so a unit's Back key has nowhere to go.
  useEffect(() => history.replaceState(null, "", `#${view}`), [view]);
  useEffect(() => {
    window.onhashchange = () => setView(viewInAddress());
    // A mouse under test presses its right button too.
    window.oncontextmenu = () => !desk.guarded;
  }, [desk.guarded]);
  return (
    <div class={`page ${view}-page ${isConnected ? "" : "lost"} ${desk.guarded ? "guarded" : ""}`}>
      <header class="top">
        <h1>
          hid<b>bench</b>
        </h1>
        <nav>
          {(Object.keys(VIEWS) as View[]).map((name) => (
            <button key={name} type="button" aria-current={name === view} onClick={() => setView(name)}>
              {VIEWS[name]}
            </button>
          ))}
        </nav>
        <span class="names">{[state.station, state.scenario, state.operator].join("  ·  ")}</span>
        <SyncChip sync={state.results.sync} />
        {state.virtual && <span class="chip virtual">Virtual bench: no physical unit is tested</span>}
      </header>
      {!isConnected && (
        <p class="alarm" role="alert">
          No connection to the station. What is shown may be out of date. Reconnecting…
        </p>
      )}
      {view !== "operator" && <FixtureStrip fixtures={state.fixtures} desk={desk} />}
      {view === "operator" && <OperatorView state={state} desk={desk} />}
      {view === "engineer" && <EngineerView state={state} />}
      {view === "live" && <LivePanel fixtures={state.fixtures} />}
      {view === "barcodes" && <CommandSheet fixtures={state.fixtures} />}
    </div>
  );
}

function App(): JSX.Element {
  const { state, isConnected } = useStation();
  return state ? (
    <Page state={state} isConnected={isConnected} />
  ) : (
    <p class="empty">Connecting to the station…</p>
  );
}

render(<App />, document.body);
