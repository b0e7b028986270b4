import type { Load, UsbReceiver } from "../../drivers/emulation/surroundings.js";
import { type Kit, UNITS, type UnitName } from "../../firmware-model/index.js";
import { sameWire, type Wire, type Wiring } from "../config/bench-config.js";
import { capabilityOf, type Role } from "../config/roles.js";
import { UNMETERED_VOLTS } from "../fixtures/power-handles.js";
import { PowerCircuit } from "./power-circuit.js";

const elementOf = ({ instrument, channel }: Wire): string => `${instrument}.${channel}`;

/** The wires between emulated instruments and one kit. The kit can be swapped, as an operator would. */
export class VirtualFixture {
  private readonly circuits: Record<UnitName, PowerCircuit>;
  private readonly attachListeners: ((attached: boolean) => void)[] = [];
  private readonly reportListeners: ((interfaceNumber: number, report: Uint8Array) => void)[] = [];
  private smoothingMs = 0;
  private bridgeIsAttached = false;

  constructor(
    readonly wiring: Wiring,
    private currentKit: Kit,
    smoothingMs: number,
  ) {
    const circuit = (unit: UnitName): PowerCircuit =>
      new PowerCircuit(
        UNMETERED_VOLTS[unit],
        (volts) => this.currentKit[unit].setSupplyVolts(volts),
        () => this.smoothingMs,
      );
    this.circuits = { keyboard: circuit("keyboard"), mouse: circuit("mouse"), bridge: circuit("bridge") };
    for (const unit of UNITS) {
      const contact = wiring[unit === "bridge" ? "bridge.power" : (`${unit}.battery` as const)];
      if (contact) this.circuits[unit].set(elementOf(contact), "open");
    }
    this.insert(currentKit, smoothingMs);
  }

  /** For emulators and tests alone: nothing that measures may look at it. */
  get kit(): Kit {
    return this.currentKit;
  }

  /** The fixture must be in safe state. */
  insert(kit: Kit, smoothingMs: number): void {
    for (const unit of UNITS) this.currentKit[unit].setSupplyVolts(0);
    this.currentKit = kit;
    this.smoothingMs = smoothingMs;
    for (const unit of UNITS) kit[unit].onCurrent((atMs, amps) => this.circuits[unit].carry(atMs, amps));
    kit.bridge.usb.onAttached((attached) => {
      this.bridgeIsAttached = attached;
      for (const listener of this.attachListeners) listener(attached);
    });
    kit.bridge.usb.onReport((interfaceNumber, report) => {
      for (const listener of this.reportListeners) listener(interfaceNumber, report);
    });
    if (!this.wiring["bridge.power"]) kit.bridge.setSupplyVolts(UNMETERED_VOLTS.bridge);
  }

  setContact(wire: Wire, closed: boolean): void {
    const role = this.rolesOn(wire).find((candidate) => capabilityOf(candidate) === "switch");
    if (!role) return;
    const [unit, part] = role.split(".") as [UnitName, string];
    if (part === "battery" || part === "power")
      this.circuits[unit].set(elementOf(wire), closed ? "through" : "open");
    else this.currentKit[unit].setContact(part as never, closed);
  }

  loadOn(wire: Wire): Load | undefined {
    const role = this.rolesOn(wire).find((candidate) =>
      /\.(supply|meter|chargeMeter|power)$/.test(candidate),
    );
    return role && this.circuits[role.split(".")[0] as UnitName].asLoadOf(elementOf(wire));
  }

  usbReceiver(): UsbReceiver {
    const { vendorId, productId, interfaces } = this.currentKit.bridge.usb;
    return {
      vendorId,
      productId,
      interfaces,
      onAttached: (listener) => {
        this.attachListeners.push(listener);
        if (this.bridgeIsAttached) listener(true);
      },
      onReport: (listener) => void this.reportListeners.push(listener),
      getFeature: (interfaceNumber, reportId) =>
        this.currentKit.bridge.usb.getFeature(interfaceNumber, reportId),
    };
  }

  private rolesOn(wire: Wire): Role[] {
    return (Object.keys(this.wiring) as Role[]).filter((role) => sameWire(this.wiring[role], wire));
  }
}
