# Remove `virtual` and give each instrument its port to test a real one.
name: compact-line
virtual: true
device: profile.yaml
instruments:
  relays: { driver: hid-relay, channels: 4 }
  keys: { driver: firmata-crosspoint, columns: 15, rows: 5 }
  meter: { driver: ppk2, mode: source, volts: 2.8 }
  usb: { driver: hid-capture }
  attenuator: { driver: minicircuits-attenuator, usb: true }
wiring:
  keyboard: { battery: relays.1, matrix: keys, meter: meter }
  bridge: { power: relays.2, bind: relays.3, usb: usb }
  radio: { attenuator: attenuator }
