# The remnant of ism_kB10.yaml, with cosmic rays that push the gas.
# By the end they hold two fifths of the explosion's energy. docs/feedback.md explains the model.
#
#   mpirun -n 2 python -m snrmpi inputs/ism_nonlinear.yaml
#   python -m snrmpi inputs/ism_nonlinear.yaml --set transport.scheme=grid --output runs/grid

flow:
  ejecta: {mass: 3.5 Msun, energy: 1e51 erg, envelope_index: 9}
  ambient: {kind: uniform, density: 2.34e-24 g/cm3, temperature: 1e4 K}
field:
  strength: 10 uG
diffusion:
  true_speed: true            # the injected protons are not relativistic
particles:
  species: [proton]
  count: 1e6
  injection:
    energy: 100 MeV           # low enough for all of the pressure to be counted
    thermal_leakage: 3.7      # lower values inject more
    start: 1e9 s
feedback:
  pressure: true
  drift: {upstream: 1}        # Alfven waves heat the precursor
transport:
  escape_fraction: 0.1        # particles escape a tenth of the radius ahead of the shock
time:
  end: 5e10 s
  outputs: [1e10 s, 2e10 s, 3e10 s]
