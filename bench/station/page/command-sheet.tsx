import JsBarcode from "jsbarcode";
import type { JSX } from "preact";
import type { FixtureView } from "../protocol.js";
import { barcodeOf, commandsOf, type FixtureCommand, keyOf } from "./input/commands.js";
import { fixtureTitle } from "./operator/fixture-status.js";
import { Card } from "./parts.js";

const QUIET_MODULES = 12;

function Barcode({ text }: { readonly text: string }): JSX.Element {
  // The library's own drawing uses inline styles, which the page's policy forbids.
  const encoded: { encodings?: { data: string }[] } = {};
  JsBarcode(encoded, text, { format: "CODE128" });
  const modules = encoded.encodings?.[0]?.data ?? "";
  const bars = [...modules.matchAll(/1+/g)].map((bar) => `M${bar.index} 0h${bar[0].length}v30H${bar.index}z`);
  return (
    <svg
      viewBox={`${-QUIET_MODULES} 0 ${modules.length + 2 * QUIET_MODULES} 30`}
      role="img"
      aria-label={text}
    >
      <path d={bars.join("")} />
    </svg>
  );
}

function titleOf(command: FixtureCommand): string {
  if (command.verb === "choose") return `Answer ${command.choice + 1}`;
  return command.verb === "send" ? "Start, or send the answer" : "Abort";
}

export function CommandSheet({ fixtures }: { readonly fixtures: readonly FixtureView[] }): JSX.Element {
  const printButton = (
    <button type="button" class="small" onClick={() => print()}>
      Print
    </button>
  );
  return (
    <main class="sheet">
      {fixtures.map(({ name }, fixture) => (
        <Card key={name} name="codes" title={fixtureTitle(name, fixture)} tools={printButton}>
          <ul>
            {commandsOf(fixture).map((command) => (
              <li key={keyOf(command)}>
                <b>
                  Fixture {fixture + 1}: {titleOf(command)}
                </b>
                <Barcode text={barcodeOf(command)} />
                <small>
                  or hold Shift and tap <kbd>{keyOf(command)}</kbd> three times
                </small>
              </li>
            ))}
          </ul>
        </Card>
      ))}
    </main>
  );
}
