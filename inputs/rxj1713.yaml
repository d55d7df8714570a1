# RX J1713.7-3946, with its X-rays and gamma rays from electrons.
# Its field, diffusion and electron_to_proton are first guesses, which docs/tutorial.md fits.
#
#   python -m snrmpi inputs/rxj1713.yaml
#   snrmpi-post emission runs/rxj1713 --distance "1 kpc"

flow:
  ejecta:                     # assumed: those of the paper's models
    mass: 3.5 Msun
    energy: 1e51 erg
    envelope_index: 9
  ambient:
    kind: uniform
    density: 0.05 cm-3        # gives a radius of 8.9 pc, which is half a degree at 1 kpc
field:
  strength: 11 uG             # sets the ratio of X-rays to gamma rays
diffusion:
  kind: bohm
  multiple: 1.5               # sets the X-ray cut-off
  true_speed: true            # protons of 1 GeV/c move well below c
losses:
  inverse_compton: true
particles:
  species: [proton, electron]
  count: 2e5
  seed: 1
  injection:
    energy: 1 GeV             # low enough for the radio band
    start: 10 yr
    early_bias: 0.5           # less noise at the cut-off, which makes the X-rays
    fraction: 8e-7            # assumed: leaves the protons under a tenth of the energy
    electron_to_proton: 3.4e-3  # sets the X-ray flux
time:
  end: 1630 yr                # if this is the guest star of AD 393
