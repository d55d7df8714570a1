# Uniform medium, the same diffusion coefficient at all energies, 10 uG.
# After Schure et al. (2010). The protons' power law grows without a cut-off in sight, which
# makes this the model in which to measure the slope.
#
#   mpirun -n 2 python -m snrmpi inputs/ism_kc.yaml

geometry: spherical
flow:
  kind: remnant
  gamma: 5/3                  # the shock compresses by 4
  ejecta:
    mass: 3.5 Msun
    energy: 1e51 erg
    envelope_index: 9         # a flat core under an envelope with density ~ v^-9
  ambient:
    kind: uniform
    density: 2.34e-24 g/cm3   # one hydrogen atom per cm3, with its helium
field:
  strength: 10 uG             # the same on both sides of the shock
  ejecta: weak                # too weak to scatter: the interior is one well-mixed cavity
diffusion:
  kind: constant              # the Bohm value at the injection energy, at all energies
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
