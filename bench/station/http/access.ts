import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { InputError } from "../../../drivers/errors.js";
import { Refusal } from "../refusal.js";

const TOKEN_SHAPE = /^[\w.~+/=-]{16,256}$/;

function isLoopback(name: string): boolean {
  return name === "localhost" || name === "::1" || (isIP(name) === 4 && name.startsWith("127."));
}

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/** Who may use the station. */
export class Access {
  /** Undefined only on loopback. */
  private readonly token: string | undefined;
  /** Only a token that the station made up is printed. */
  readonly madeUpToken: string | undefined;
  /** Cookies are not kept apart by port, so two stations on one host need different names. */
  private readonly cookieName: string;
  private readonly address: string;

  constructor(address: string, givenToken: string | undefined) {
    if (givenToken !== undefined && !TOKEN_SHAPE.test(givenToken)) {
      const problem = "HIDBENCH_STATION_TOKEN must be 16 to 256 letters, digits or characters from _.~+/=-";
      throw new InputError("input.usage", problem);
    }
    this.address = address.toLowerCase();
    const needsToken = givenToken === undefined && !isLoopback(this.address);
    this.madeUpToken = needsToken ? randomBytes(24).toString("base64url") : undefined;
    this.token = givenToken ?? this.madeUpToken;
    this.cookieName = `hidbench-${digestOf(this.token ?? "").toString("hex", 0, 2)}`;
  }

  /** A page from elsewhere can point a name of its own at this address, so only our own names are served. */
  checkHost({ host = "" }: IncomingHttpHeaders): void {
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
    const name = bracketed ?? plain ?? "";
    const own = hostname().toLowerCase();
    const isOnNetwork = isIP(name) !== 0 || [this.address, own, `${own}.local`].includes(name);
    if (isLoopback(name) || (isOnNetwork && !isLoopback(this.address))) return;
    throw new Refusal("This station does not answer to that host name. Use its address.", 403);
  }

  checkOrigin({ origin, host }: IncomingHttpHeaders): void {
    if (origin !== `http://${host}` && origin !== `https://${host}`)
      throw new Refusal("Only the station's own page may send this.", 403);
  }

  checkToken({ authorization = "", cookie = "" }: IncomingHttpHeaders): void {
    const cookies = cookie.split(/; */).filter((pair) => pair.startsWith(`${this.cookieName}=`));
    const offers = cookies.map((pair) => pair.slice(this.cookieName.length + 1));
    this.checkOffers([authorization.replace(/^Bearer /i, ""), ...offers]);
  }

  /** The Set-Cookie values for a browser that has brought the token in its address. */
  cookiesFor(offer: string): string[] {
    this.checkOffers([offer]);
    const yearSeconds = 365 * 86_400;
    return this.token
      ? [`${this.cookieName}=${this.token}; HttpOnly; SameSite=Lax; Path=/; Max-Age=${yearSeconds}`]
      : [];
  }

  private checkOffers(offers: readonly string[]): void {
    const { token } = this;
    if (token === undefined || offers.some((offer) => timingSafeEqual(digestOf(offer), digestOf(token))))
      return;
    throw new Refusal("This station needs its token. Open it as /?token=TOKEN.", 401);
  }
}
