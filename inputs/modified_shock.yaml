# A planar shock that is modified by its own cosmic rays, run to its steady state.
# Their pressure slows the inflow in a precursor, the total compression rises above 5, and the
# spectrum is concave. docs/feedback.md explains the model.
#
#   python -m snrmpi inputs/modified_shock.yaml

flow:
  kind: planar_shock
  speed: 5000 km/s
  density: 0.1 cm-3
  temperature: 1e4 K
field:
  strength: 30 uG
diffusion:
  true_speed: true            # the injected protons are not relativistic
particles:
  species: [proton]
  injection:
    energy: 100 MeV
    thermal_leakage: 3.5      # lower values inject more
feedback:
  pressure: true
  drift: {upstream: 1}        # Alfven waves heat the precursor
transport:
  scheme: grid                # or sharp, for particles
  escape_distance: 2e17 cm    # sets the highest energy
time:
  end: 1.2e11 s               # 300 times the escape distance over the speed
  outputs: [1.2e9 s, 1.2e10 s]
