# Every model of Schure et al. (2010), with the outputs that its figures need.
# This runs them on all cores, draws the figures and judges the paper's claims:
#
#   snrmpi-post paper runs/paper --run
#
# On a cluster, run it as any other sweep and then leave out --run.

runs:
  # The paper's own scheme in the remnant. Its cells were 1.6e14 to 2.6e15 cm wide, and its shock
  # about five cells, which is a tanh half-width of two. The slowest runs come first.
  - name: ism_kc_euler_fine
    base: ../ism_kc.yaml
    set:
      transport: {scheme: euler, shock_width: 3.2e14 cm}     # 184,320 cells
      particles.species: proton
      particles.count: 1e5
      output.energy_max: 1 PeV
  - name: ism_kc_euler_medium
    base: ../ism_kc.yaml
    set:
      transport: {scheme: euler, shock_width: 1.3e15 cm}     # 46,080 cells
      particles.species: proton
      particles.count: 2e5
      output.energy_max: 1 PeV
  - name: ism_kc_euler_coarse
    base: ../ism_kc.yaml
    set:
      transport: {scheme: euler, shock_width: 5.2e15 cm}     # the widest cells that it names
      particles.species: proton
      particles.count: 2e5
      output.energy_max: 1 PeV

  # The planar test, and the same with a thin shock and the sharp step.
  - base: ../tanh_shock.yaml
  - name: thin_shock
    base: ../tanh_shock.yaml
    set:
      flow.width: 0 cm
      transport.scheme: sharp
      transport.time_step: null
      particles.count: 1e6

  # Constant diffusion coefficient. The first output is just after injection starts.
  - base: ../ism_kc.yaml
    set:
      time.outputs: [40 yr, 150 yr, 300 yr]
  - base: ../slab_kc.yaml
    set:
      particles.species: proton

  # Bohm diffusion in the uniform medium.
  - base: ../ism_kB3.yaml
  - base: ../ism_kB10.yaml
    set:
      time.outputs: [40 yr, 150 yr, 300 yr, 381 yr, 600 yr, 635 yr, 953 yr]
      particles.cohorts: [381 yr]
  - base: ../ism_kB20.yaml
  - base: ../ism_kB20r.yaml
    set:
      time.outputs: [700 yr]

  # Bohm diffusion in the wind.
  - base: ../csm_kB3.yaml
  - base: ../csm_kB10.yaml
    set:
      time.outputs: [600 yr]
      # One diffusion length, sqrt(2) kappa/V at E_max, for protons and for electrons.
      output.distances: [-0.97 pc, -0.51 pc, 0.51 pc, 0.97 pc]
  - base: ../csm_kB20.yaml
    set:
      time.outputs: [700 yr, 1300 yr]
  - base: ../csm_kB20r.yaml
    set:
      time.outputs: [700 yr]
  - base: ../csm_kB20s.yaml
