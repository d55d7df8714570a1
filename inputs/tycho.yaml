# Tycho's remnant (SN 1572), with cosmic rays that grow their own field and confine themselves.
# The values are usual ones for a Type Ia explosion. They are not a fit.
#
#   python -m snrmpi inputs/tycho.yaml
#   snrmpi-post emission runs/tycho --distance "3 kpc"

flow:
  ejecta: {mass: 1.4 Msun, energy: 1e51 erg, envelope_index: 7}
  ambient: {kind: uniform, density: 0.3 cm-3, temperature: 1e4 K}
field:
  strength: 5 uG
  downstream_factor: 3.3      # a tangled field, compressed by 4
  downstream: advected
diffusion:
  true_speed: true
losses:
  inverse_compton: true
particles:
  species: [proton, electron]
  injection:
    energy: 100 MeV
    start: 4 yr
    thermal_leakage: 3.3
    electron_to_proton: 2e-3
feedback:
  pressure: true
  bell: 1                     # the saturated self-generated field
  drift: {downstream: 1}      # which steepens the spectrum
  growth_times: 5             # the escaping current sets the highest energy
transport:
  scheme: grid                # or sharp, for particles
  escape_fraction: 0.1
time:
  end: 450 yr
  outputs: [100 yr, 200 yr]
