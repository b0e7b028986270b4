import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RunSummary } from "../../../../results/database/queries.js";
import type { RunOutcome } from "../../../../results/record.js";
import { useAnswer } from "../api.js";
import { Badge, Card, localTime, Select, seconds } from "../parts.js";
import type { Scope } from "./engineer-view.js";

const PAGE_RUNS = 12;
const OUTCOMES = [
  ["", "All"],
  ["pass", "Pass"],
  ["fail", "Fail"],
  ["error", "Bench error"],
  ["aborted", "Aborted"],
] as const;

interface TableProps {
  readonly runs: readonly RunSummary[];
  onPickUnit(serial: string): void;
}

function RunTable({ runs, onPickUnit }: TableProps): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          {[
            "Started",
            "Serial number",
            "Outcome",
            "Scenario",
            "Station",
            "Fixture",
            "Operator",
            "Time",
            "",
          ].map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <tr key={run.id}>
            <td>{localTime(run.startedAt)}</td>
            <td>
              <button
                type="button"
                class="link serial"
                title="This unit's history"
                onClick={() => onPickUnit(run.serial)}
              >
                {run.serial}
              </button>
            </td>
            <td>
              <Badge status={run.outcome} />
            </td>
            <td>{run.scenario}</td>
            <td>{run.station}</td>
            <td>{run.fixture}</td>
            <td>{run.operator}</td>
            <td>{seconds(run.durationSeconds)}</td>
            <td>
              <a href={`/report?run=${encodeURIComponent(run.id)}`} target="_blank" rel="noreferrer">
                Report
              </a>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function History({
  scope,
  serial,
  onClose,
}: {
  readonly scope: Scope;
  readonly serial: string;
  onClose(): void;
}): JSX.Element {
  const { central, filter, refreshMs } = scope;
  const { value, problem } = useAnswer("history", { central, virtual: filter.virtual, serial }, refreshMs);
  const back = (
    <button type="button" class="small" onClick={onClose}>
      Back to all runs
    </button>
  );
  return (
    <Card name="runs" title={`History of ${serial}`} tools={back}>
      {value ? <RunTable runs={value} onPickUnit={onClose} /> : <p class="empty">{problem}</p>}
    </Card>
  );
}

export function RunsCard({ scope }: { readonly scope: Scope }): JSX.Element {
  const { central, filter, refreshMs } = scope;
  const [wanted, setWanted] = useState({ text: "", outcome: "", offset: 0 });
  const [unit, setUnit] = useState<string | undefined>(undefined);
  const { text, outcome, offset } = wanted;
  const search = {
    ...filter,
    serialContains: text.trim() || undefined,
    outcome: (outcome || undefined) as RunOutcome | undefined,
    limit: PAGE_RUNS,
    offset,
  };
  const { value, problem } = useAnswer("search", { central, search }, refreshMs);
  if (unit !== undefined) return <History scope={scope} serial={unit} onClose={() => setUnit(undefined)} />;
  const { total = 0, runs = [] } = value ?? {};
  const pager = (label: string, to: number, disabled: boolean): JSX.Element => (
    <button
      type="button"
      class="small"
      disabled={disabled}
      onClick={() => setWanted({ ...wanted, offset: to })}
    >
      {label}
    </button>
  );
  const tools = (
    <>
      <input
        type="search"
        aria-label="Search serial numbers"
        placeholder="Search serial numbers"
        value={text}
        onInput={(event) => setWanted({ outcome, offset: 0, text: event.currentTarget.value })}
      />
      <Select
        label="Outcome"
        value={outcome}
        options={OUTCOMES}
        onPick={(picked) => setWanted({ text, offset: 0, outcome: picked })}
      />
      <span class="hint">{runs.length > 0 && `${offset + 1} to ${offset + runs.length} of ${total}`}</span>
      {pager("Newer", offset - PAGE_RUNS, offset === 0)}
      {pager("Older", offset + PAGE_RUNS, offset + PAGE_RUNS >= total)}
    </>
  );
  return (
    <Card name="runs" title="Runs" tools={tools}>
      {runs.length > 0 ? (
        <RunTable runs={runs} onPickUnit={setUnit} />
      ) : (
        <p class="empty">{problem ?? "No run matches."}</p>
      )}
    </Card>
  );
}
