import { dbuvFromDbm, eirpFromField } from "./conversions.js";
import { type CorrectionTable, readAntennaFactors, readCableLoss } from "./correction-table.js";
import { describeRanges, type Range } from "./ranges.js";

/** What lies between the unit and the analyser. */
export interface PathSettings {
  /** A table's file. */
  readonly cableLoss?: string;
  /** Loss at all frequencies: a fixed attenuator, less any preamplifier's gain. */
  readonly fixedLossDb?: number;
  /** The receiving antenna's table. With one the measurement is radiated, and otherwise conducted. */
  readonly antennaFactor?: string;
  readonly distanceM?: number;
  /** Of the unit's own antenna. */
  readonly antennaGainDbi?: number;
}

export interface SignalPath {
  readonly radiated: boolean;
  readonly antennaGainDbi: number;
  /** Where every table has a value. */
  readonly covers: Range;
  /** Turns a reading in dBm into power at the unit's connector or, if radiated, into EIRP. */
  correctionDb(frequencyHz: number): number;
  readonly description: readonly (readonly [label: string, text: string])[];
}

function describeTable(table: CorrectionTable | undefined): string {
  return table ? `${table.path}, ${describeRanges([table.covers])}, SHA-256 ${table.sha256}` : "none given";
}

export function readSignalPath(settings: PathSettings): SignalPath {
  const { fixedLossDb = 0, distanceM = 3, antennaGainDbi = 0 } = settings;
  const cable = settings.cableLoss ? readCableLoss(settings.cableLoss) : undefined;
  const antenna = settings.antennaFactor ? readAntennaFactors(settings.antennaFactor) : undefined;
  const covered = [cable, antenna].flatMap((table) => table?.covers ?? []);
  return {
    radiated: antenna !== undefined,
    antennaGainDbi,
    covers: {
      fromHz: Math.max(0, ...covered.map(({ fromHz }) => fromHz)),
      toHz: Math.min(...covered.map(({ toHz }) => toHz)),
    },
    correctionDb(frequencyHz) {
      const lossDb = fixedLossDb + (cable?.at(frequencyHz) ?? 0);
      return antenna ? eirpFromField(dbuvFromDbm(lossDb) + antenna.at(frequencyHz), distanceM) : lossDb;
    },
    description: [
      ["Method", antenna ? `radiated, at ${distanceM} m and in one orientation` : "conducted"],
      ["Cable loss", describeTable(cable)],
      ["Fixed loss", `${fixedLossDb} dB`],
      ...(antenna ? [["Receiving antenna", describeTable(antenna)] as const] : []),
      ["Gain of the unit's antenna", `${antennaGainDbi} dBi`],
    ],
  };
}
