# A thin planar shock with a steady source and Bohm diffusion.
# This problem has an exact solution (snrmpi.theory): a p^-2 spectrum at the shock, with a cut-off
# that rises in proportion to time.
#
#   python -m snrmpi inputs/planar_shock.yaml

flow:
  kind: planar_shock
  speed: 5000 km/s
  compression: 4
field:
  strength: 10 uG             # kappa = 3.3e24 cm2/s at 1 TeV
diffusion:
  kind: bohm
particles:
  species: [proton]
  count: 2e5                  # injected at a steady rate from t = 0
  seed: 1
  injection:
    energy: 1 TeV
time:
  end: 200 yr                 # about 470 kappa/V^2
  outputs: {from: 25 yr, to: 200 yr, count: 4, spacing: log}
