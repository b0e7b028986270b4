name: FCC 15.247
edition: Digital transmission systems, from rule texts of 2008 to 2023
band: 2400-2483.5 MHz
restrictedBands: # 47 CFR 15.205(a), from 2200 MHz up
  [
    2200-2300 MHz,
    2310-2390 MHz,
    2483.5-2500 MHz,
    2690-2900 MHz,
    3260-3267 MHz,
    3332-3339 MHz,
    3345.8-3358 MHz,
    3600-4400 MHz,
    4500-5150 MHz,
    5350-5460 MHz,
    7250-7750 MHz,
    8025-8500 MHz,
    9000-9200 MHz,
    9300-9500 MHz,
    10600-12700 MHz,
    13250-13400 MHz,
    14470-14500 MHz,
    15350-16200 MHz,
    17700-21400 MHz,
    22010-23120 MHz,
    23600-24000 MHz,
  ]

# Unconfirmed: what test labs add to a conducted emission before they work out its field strength.
leastAntennaGain: 2 dBi
groundReflection: 4.7 dB

requirements:
  - name: bandwidth6dB
    title: 6 dB bandwidth
    clause: 15.247(a)(2)
    confirmed: true
    test: bandwidth-6dB
    rbw: 100 kHz
    min: 500 kHz
  - name: bandwidth20dB
    title: 20 dB bandwidth
    clause: 15.215(c)
    confirmed: true
    test: bandwidth-20dB
    inBand: true
  - name: occupiedBandwidth
    title: 99 % bandwidth
    test: bandwidth-99
  - name: peakPower
    title: Peak conducted power
    clause: 15.247(b)
    confirmed: true
    test: power
    max: 30 dBm
    freeAntennaGain: 6 dBi
  - name: powerDensity
    title: Power spectral density in 3 kHz
    clause: 15.247(e)
    confirmed: true
    test: density
    rbw: 3 kHz
    max: 8 dBm
    freeAntennaGain: 6 dBi

  # 20 dB, and not 30, because power is measured as a peak.
  - &relative
    name: bandEdges
    title: Band edges
    clause: 15.247(d)
    confirmed: true
    test: emissions
    rbw: 100 kHz
    max: -20 dBc
    ranges: [2390-2400 MHz, 2483.5-2493.5 MHz]
  - <<: *relative
    name: spurious
    title: Spurious emissions, 30 MHz to 7.5 GHz
    ranges: [30-2390 MHz, 2493.5-7500 MHz]
  - <<: *relative
    name: spuriousHigh
    title: Spurious emissions, 7.5 GHz to the tenth harmonic
    clause: 15.247(d), 15.33(a)
    ranges: [7500-24835 MHz]

  - <<: &restricted
      clause: 15.205, 15.209, 15.35(b)
      confirmed: true
      test: emissions
      restrictedOnly: true
      rbw: 1 MHz
      max: 5000 uV/m
      averageMax: 500 uV/m
    name: restrictedEdges
    title: Restricted bands at the band edges
    ranges: [2310-2500 MHz]
  - { <<: *restricted, name: harmonic2, title: Second harmonic, harmonic: 2 }
  - { <<: *restricted, name: harmonic3, title: Third harmonic, harmonic: 3 }
  - <<: *restricted
    name: restrictedBands
    title: Other restricted bands, 2.2 to 7.5 GHz
    ranges: [2200-2300 MHz, 2500-7500 MHz]
  - <<: *restricted
    name: restrictedHigh
    title: Restricted bands above 7.5 GHz
    ranges: [7500-24835 MHz]

  - name: restrictedLow
    title: Restricted bands below 2.2 GHz, and all emissions below 30 MHz
    clause: 15.205, 15.209, 15.33(a)
    confirmed: true
    test: elsewhere
    note: these come from the board and its wiring, and need a test site
  - name: radiated
    title: Radiation from the whole product
    clause: 15.209, 15.31
    confirmed: true
    test: elsewhere
    note: it needs a test site, every orientation and both polarisations
  - name: stability
    title: Staying in band over temperature and supply
    clause: 15.215(c), 15.31(e)
    confirmed: true
    test: elsewhere
    note: it needs a climate chamber
