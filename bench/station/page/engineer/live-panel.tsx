import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type uPlot from "uplot";
import { formatQuantity } from "../../../../results/format.js";
import type { CurrentTrace, FixtureView, MachineView } from "../../protocol.js";
import { useAnswer } from "../api.js";
import { fixtureTitle } from "../operator/fixture-status.js";
import { Card, Drawing, Select } from "../parts.js";
import { axis, Chart, INK } from "./chart.js";

const POLL_MS = { busy: 150, idle: 2000 };

function Machine({ machine }: { readonly machine: MachineView }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    for (const box of holder.current?.querySelectorAll(".state") ?? [])
      box.classList.toggle("current", box.querySelector(".name")?.textContent === machine.state);
  }, [machine]);
  return (
    <div class="machine" ref={holder}>
      <Drawing markup={machine.diagram} />
    </div>
  );
}

function Trace({ trace }: { readonly trace: CurrentTrace }): JSX.Element {
  const data = useMemo((): uPlot.AlignedData => [trace.seconds, trace.amps], [trace]);
  const options: Omit<uPlot.Options, "width" | "height"> = {
    scales: { x: { time: false }, y: { range: (_, least, most) => [Math.min(0, least), 1.1 * most] } },
    axes: [
      axis((time) => `${Number(time.toFixed(3))} s`),
      axis((amps) => formatQuantity(amps, "A"), { side: 3 }),
    ],
    series: [{}, { stroke: INK.line, width: 1, points: { show: false } }],
  };
  return (
    <div class="trace">
      <h3>{trace.unit}</h3>
      <Chart identity={trace.unit} data={data} options={options} />
    </div>
  );
}

export function LivePanel({ fixtures }: { readonly fixtures: readonly FixtureView[] }): JSX.Element {
  const [fixture, setFixture] = useState(
    Math.max(
      0,
      fixtures.findIndex(({ isBusy }) => isBusy),
    ),
  );
  const [title, setTitle] = useState("");
  const { value, problem } = useAnswer(
    "live",
    { fixture },
    fixtures[fixture]?.isBusy ? POLL_MS.busy : POLL_MS.idle,
  );
  const { machines = [], traces = [] } = value ?? {};
  const shown = machines.find((machine) => machine.title === title) ?? machines[0];
  const options = fixtures.map(({ name }, index) => [String(index), fixtureTitle(name, index)] as const);
  const picker = (
    <Select
      label="Follow"
      value={String(fixture)}
      options={options}
      onPick={(index) => setFixture(Number(index))}
    />
  );
  return (
    <main class="live">
      <Card name="model" title="States of the model" tools={picker}>
        <p class="hint">
          What a nominal kit would do with this fixture's stimuli. It is not read from the unit. ✓ marks the
          transitions taken; those to off are not drawn.
        </p>
        <div class="machines">
          {machines.map((machine) => (
            <button
              key={machine.title}
              type="button"
              aria-current={machine === shown}
              onClick={() => setTitle(machine.title)}
            >
              <small>{machine.title}</small>
              <b>{machine.state}</b>
            </button>
          ))}
        </div>
        {shown ? (
          <Machine machine={shown} />
        ) : (
          <p class="empty">{problem ?? "The diagrams appear once a CY4672 kit is under test."}</p>
        )}
      </Card>
      <Card
        name="currents"
        title="Measured current"
        tools={<span class="hint">lowest and highest sample of each ms</span>}
      >
        {traces.length === 0 && <p class="empty">A trace appears whenever a step reads a meter.</p>}
        {traces.map((trace, index) => (
          <Trace key={index} trace={trace} />
        ))}
      </Card>
    </main>
  );
}
