# yaml-language-server: $schema=../../docs/schemas/bench.schema.json
name: own-driver
instruments:
  relays: { driver: ./text-relay.ts, port: /dev/ttyACM0, channels: 4 }
wiring:
  keyboard: { battery: relays.1, bind: relays.2 }
