# Fit Tycho's remnant from the radio to TeV energies, with feedback. docs/fitting.md has the result.
#
#   snrmpi-post fit inputs/fits/tycho_fit.yaml

base: ../tycho.yaml
set:
  transport.step_scale: 2
  time.end: 440 yr                # in 2012, about when the fluxes were measured
free:
  flow.ambient.density: {from: 0.1 cm-3, to: 1.5 cm-3, spacing: log}
  particles.injection.thermal_leakage: {from: 3, to: 4.2}
  particles.injection.electron_to_proton: {from: 1e-4, to: 0.1, spacing: log}
  feedback.drift.downstream: {from: 0, to: 2}
  feedback.growth_times: {from: 0.1, to: 10, spacing: log}
  distance: {from: 1.5 kpc, to: 5 kpc}
data:
  - {file: tycho_radio.csv}
  - {file: tycho_swift.csv}
  - {file: tycho_fermi.csv}
  - {file: tycho_veritas.csv, confidence: 99%}
  # The radio shell, carried forward to 2012 with R ~ t^0.471. Reynolds et al. (AAS meeting 188,
  # 74.09) give a mean radius of 241 arcsec around 1989; 5% is assumed for the departures from a
  # sphere. The exponent and its error are those of Reynoso et al. 1997, ApJ 491, 816.
  - {angular_radius: 247 arcsec, error: 5%}
  - {expansion_rate: 0.107 %/yr, error: 6%}
