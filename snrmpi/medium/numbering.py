"""How the regions of the flow, and the nodes within each, are numbered."""

# From the outside in. x = 0 is always a shock, and x = 1 the contact or the centre.
UPSTREAM, AMBIENT_SHELL, EJECTA_SHELL, FREE_EJECTA, ESCAPED = range(5)
REGIONS = 5
INTERVALS = 512  # in each region's table; fine enough to take the nearest row
ENDLESS = 1e15  # the x of an end that is never reached
