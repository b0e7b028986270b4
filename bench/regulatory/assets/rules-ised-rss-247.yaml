# Every figure and clause number here is unconfirmed: check them against the current issue of each standard.
name: ISED RSS-247
edition: Digital transmission systems, with RSS-Gen. Not checked against the standards
band: 2400-2483.5 MHz
restrictedBands: # As far as 7.75 GHz
  - 2200-2300 MHz
  - 2310-2390 MHz
  - 2483.5-2500 MHz
  - 2655-2900 MHz
  - 3260-3267 MHz
  - 3332-3339 MHz
  - 3345.8-3358 MHz
  - 3500-4400 MHz
  - 4500-5150 MHz
  - 5350-5460 MHz
  - 7250-7750 MHz
leastAntennaGain: 2 dBi

requirements:
  - {
      name: bandwidth6dB,
      title: 6 dB bandwidth,
      clause: RSS-247 5.2(a),
      confirmed: false,
      test: bandwidth-6dB,
      rbw: 100 kHz,
      min: 500 kHz,
    }
  - { name: bandwidth20dB, title: 20 dB bandwidth, test: bandwidth-20dB }
  - {
      name: occupiedBandwidth,
      title: 99 % bandwidth,
      clause: RSS-Gen 6.7,
      confirmed: false,
      test: bandwidth-99,
    }
  - {
      name: peakPower,
      title: Peak conducted power,
      clause: RSS-247 5.4(d),
      confirmed: false,
      test: power,
      max: 30 dBm,
    }
  - { name: eirp, title: EIRP, clause: RSS-247 5.4(d), confirmed: false, test: power, max: 36 dBm EIRP }
  - {
      name: powerDensity,
      title: Power spectral density in 3 kHz,
      clause: RSS-247 5.2(b),
      confirmed: false,
      test: density,
      rbw: 3 kHz,
      max: 8 dBm,
    }

  - <<: &relative { clause: RSS-247 5.5, confirmed: false, test: emissions, rbw: 100 kHz, max: -20 dBc }
    name: bandEdges
    title: Band edges
    ranges: [2390-2400 MHz, 2483.5-2493.5 MHz]
  - {
      <<: *relative,
      name: spurious,
      title: "Spurious emissions, 30 MHz to 7.5 GHz",
      ranges: [30-2390 MHz, 2493.5-7500 MHz],
    }
  - {
      <<: *relative,
      name: spuriousHigh,
      title: "Spurious emissions, 7.5 GHz to the tenth harmonic",
      ranges: [7500-24835 MHz],
    }

  - <<:
      &restricted {
        clause: "RSS-Gen 8.9, 8.10",
        confirmed: false,
        test: emissions,
        restrictedOnly: true,
        rbw: 1 MHz,
        max: 5000 uV/m,
        averageMax: 500 uV/m,
      }
    name: restrictedEdges
    title: Restricted bands at the band edges
    ranges: [2310-2500 MHz]
  - { <<: *restricted, name: harmonic2, title: Second harmonic, harmonic: 2 }
  - { <<: *restricted, name: harmonic3, title: Third harmonic, harmonic: 3 }
  - {
      <<: *restricted,
      name: restrictedBands,
      title: "Other restricted bands, 2.2 to 7.5 GHz",
      ranges: [2200-2300 MHz, 2500-7500 MHz],
    }

  - name: radiated
    title: Radiation from the whole product, and restricted bands below 2.2 and above 7.5 GHz
    clause: RSS-Gen 8.9, 8.10
    confirmed: false
    test: elsewhere
    note: it needs a test site
  - {
      name: stability,
      title: Frequency stability,
      clause: RSS-Gen 8.11,
      confirmed: false,
      test: elsewhere,
      note: it needs a climate chamber,
    }
