# Stellar wind (circumstellar medium, CSM), Bohm diffusion, 3 uG.
# After Schure et al. (2010). Compare with ism_kB3: the wind gives a higher maximum energy.
#
#   mpirun -n 2 python -m snrmpi inputs/csm_kB3.yaml

geometry: spherical
flow:
  kind: remnant
  gamma: 5/3                  # the shock compresses by 4
  ejecta:
    mass: 3.5 Msun
    energy: 1e51 erg
    envelope_index: 9         # a flat core under an envelope with density ~ v^-9
  ambient:
    kind: wind                # density ~ 1/R^2, from a red supergiant
    mass_loss_rate: 1.71e-5 Msun/yr
    speed: 10 km/s
field:
  strength: 3 uG              # the same on both sides of the shock
  ejecta: weak                # too weak to scatter: the interior is one well-mixed cavity
diffusion:
  kind: bohm
particles:
  species: [proton, electron]
  count: 1e6                  # injected per species, in step with the mass swept up
  seed: 1
  injection:
    energy: 1 TeV
    start: 1e9 s              # 32 yr
time:
  end: 5e10 s                 # 1584 yr; the end is always an output
  outputs: [1e10 s, 2e10 s, 3e10 s]
