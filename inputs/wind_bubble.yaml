# A remnant inside a wind bubble, whose density is read from a table.
# The blast wave crosses the free wind and the thin bubble, then strikes the dense shell, which
# slows it and reflects a shock inwards.
#
#   mpirun -n 2 python -m snrmpi inputs/wind_bubble.yaml

flow:
  kind: remnant
  ejecta:
    mass: 3.5 Msun
    energy: 1e51 erg
  ambient:
    kind: table
    file: wind_bubble.csv     # relative to this file; its header gives the units
field:
  strength: 10 uG
particles:
  species: [proton, electron]
  count: 2e5
  injection:
    energy: 1 TeV
    start: 30 yr
time:
  end: 3000 yr
  outputs: {from: 500 yr, to: 3000 yr, step: 500 yr}
