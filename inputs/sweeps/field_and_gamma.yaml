# Six runs: three field strengths, each with two adiabatic indices.
base: ../ism_kB10.yaml             # relative to this file
vary:
  field.strength: [3 uG, 10 uG, 20 uG]
  flow.gamma: [5/3, 4/3]
