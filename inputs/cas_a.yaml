# Cassiopeia A, in its star's wind, with cosmic rays that grow their field and confine themselves.
# The values are usual ones for this remnant. They are not a fit.
#
#   python -m snrmpi inputs/cas_a.yaml
#   snrmpi-post emission runs/cas_a --distance "3.4 kpc"

flow:
  ejecta: {mass: 3 Msun, energy: 2e51 erg, envelope_index: 10}
  ambient: {kind: wind, mass_loss_rate: 2e-5 Msun/yr, speed: 10 km/s, temperature: 1e4 K}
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
    start: 3 yr
    thermal_leakage: 3.3
    electron_to_proton: 1e-2
feedback:
  pressure: true
  bell: 1                     # the saturated self-generated field
  drift: {downstream: 1}      # which steepens the spectrum
  growth_times: 5             # the escaping current sets the highest energy
transport:
  scheme: grid                # or sharp, for particles
  escape_fraction: 0.1
time:
  end: 340 yr
  outputs: [100 yr, 200 yr]
