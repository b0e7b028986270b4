# hidbench run examples/idle-check.ts --limits examples/idle-check.limits.yaml
# A bound that is left out stays as the scenario has it.
keyboard.sleepCurrent:
  max: 55 µA
  marginalMax: 50 µA
