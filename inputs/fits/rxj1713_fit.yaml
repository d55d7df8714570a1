# Fit the X-rays and gamma rays of RX J1713.7-3946. docs/tutorial.md goes through it.
#
#   snrmpi-post fit inputs/fits/rxj1713_fit.yaml

base: ../rxj1713.yaml
set:
  transport.step_scale: 2         # a coarse grid, which is still finer than the data's errors
  diffusion.reference_energy: 100 TeV   # above the cut-off: `multiple` is the least that matters
distance: 1 kpc
free:
  field.strength: {from: 3 uG, to: 100 uG, spacing: log}
  diffusion.multiple: {from: 1, to: 30, spacing: log}
  diffusion.index: {from: 0.1, to: 1}
  losses.infrared.energy_density: {from: 0 eV/cm3, to: 3 eV/cm3}
  particles.injection.electron_to_proton: {from: 1e-4, to: 0.1, spacing: log}
data:
  - {file: rxj1713_suzaku.csv}
  - {file: rxj1713_hess.csv, confidence: 95%}
