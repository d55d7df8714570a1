# A remnant that runs in a moment. The files in format_1/ are of this input.
flow:
  ejecta: {mass: 3.5 Msun, energy: 1e51 erg}
  ambient: {kind: uniform, density: 2.34e-24 g/cm3}
  cells: 16
field: {strength: 10 uG}
particles: {count: 300}
transport: {step_scale: 2}
output: {bins_per_decade: 4, energy_min: 0.1 TeV, energy_max: 1 PeV, radial_bins: 8}
time: {end: 4e9 s, outputs: [1.3e9 s, 3e9 s]}
