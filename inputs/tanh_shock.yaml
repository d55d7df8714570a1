# The paper's test: Euler-Maruyama steps through a planar shock with a tanh profile.
# After Schure et al. (2010), whose numbers are dimensionless. Here the unit of length is 1e15 cm
# and the unit of speed 1000 km/s, so the unit of time is 1e7 s.
# The shock's width steepens the slope from 2 to 2.067, and the finite step a little further.
#
#   mpirun -n 2 python -m snrmpi inputs/tanh_shock.yaml

flow:
  kind: planar_shock
  speed: 1000 km/s            # V = 1
  compression: 4
  width: 3.75e13 cm           # 0.0375
field:
  strength: 10 uG             # plays no part: kappa is given, and protons do not radiate
diffusion:
  kind: constant
  coefficient: 2.8e22 cm2/s   # 0.28
particles:
  species: [proton]
  count: 2e5                  # injected at a steady rate from t = 0
  seed: 1
  injection:
    energy: 1 TeV
transport:
  scheme: euler
  time_step: 1.35e5 s         # 0.0135
time:
  end: 5.6e8 s                # 200 kappa/V^2, or ten acceleration times
  outputs: [7e7 s, 1.4e8 s, 2.8e8 s]
