# One small model with eight seeds. The scatter in summary.ecsv is the noise of slope and E_max.
base: ../ism_kB10.yaml
set:                               # for every run
  particles.count: 1e5
vary:
  particles.seed: [1, 2, 3, 4, 5, 6, 7, 8]
