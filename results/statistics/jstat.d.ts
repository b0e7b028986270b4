// The package ships no types. These are the parts in use.
declare module "jstat" {
  const jStat: {
    beta: { inv(probability: number, alpha: number, beta: number): number };
    centralF: { cdf(f: number, numeratorFreedom: number, denominatorFreedom: number): number };
    normal: {
      pdf(x: number, mean: number, sigma: number): number;
      cdf(x: number, mean: number, sigma: number): number;
    };
  };
  export default jStat;
}
