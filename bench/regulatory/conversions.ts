// Between what an analyser reads and what a rule limits. All are for 50 Ω and the far field.

const DBUV_PER_DBM = 106.99;
const FIELD_PER_EIRP_AT_1_M_DB = 104.77;
const ANTENNA_FACTOR_OFFSET_DB = 29.78;
/** Field strengths in rules and results are at this distance. */
const RULE_DISTANCE_M = 3;

export const dbuvFromDbm = (dbm: number): number => dbm + DBUV_PER_DBM;
export const dbmFromDbuv = (dbuv: number): number => dbuv - DBUV_PER_DBM;
export const milliwattsFromDbm = (dbm: number): number => 10 ** (dbm / 10);
export const dbuvFromMicrovolts = (microvolts: number): number => 20 * Math.log10(microvolts);

export function eirpFromField(dbuvPerM: number, distanceM: number = RULE_DISTANCE_M): number {
  return dbuvPerM + 20 * Math.log10(distanceM) - FIELD_PER_EIRP_AT_1_M_DB;
}

export function fieldFromEirp(eirpDbm: number): number {
  return eirpDbm - eirpFromField(0);
}

/** In dB/m. */
export function antennaFactorFromGain(gainDbi: number, frequencyHz: number): number {
  return 20 * Math.log10(frequencyHz / 1e6) - gainDbi - ANTENNA_FACTOR_OFFSET_DB;
}
