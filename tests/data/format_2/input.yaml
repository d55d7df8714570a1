# A remnant with feedback that runs in a moment. The files beside this one are of it.
flow: {cells: 16}
field: {strength: 10 uG}
particles:
  species: [proton]
  count: 1000
  injection: {energy: 1 GeV, thermal_leakage: 4}
feedback: {pressure: true, bell: 1, drift: {upstream: 1}, growth_times: 5}
transport: {step_scale: 4, escape_fraction: 0.1}
output: {bins_per_decade: 4, energy_min: 0.1 GeV, energy_max: 1 PeV, radial_bins: 8}
time: {end: 1.1e9 s, outputs: [1.002e9 s]}
