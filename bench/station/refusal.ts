/** A request that the station will not carry out. Its message is for the person at the page. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    message: string,
    readonly httpStatus: number = 409,
  ) {
    super(message);
  }
}
