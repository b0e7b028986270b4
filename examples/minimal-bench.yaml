# yaml-language-server: $schema=../docs/schemas/bench.schema.json
# One relay board and the kit's own bridge. Keys are pressed by hand.
name: minimal
instruments:
  relays: { driver: hid-relay, channels: 4 }
  usb: { driver: hid-capture }
  hand: { driver: manual }
wiring:
  keyboard: { battery: relays.1, bind: relays.2, matrix: hand }
  bridge: { power: relays.3, bind: relays.4, usb: usb }
