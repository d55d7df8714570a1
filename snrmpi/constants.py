"""Physical constants in cgs (CODATA 2018, IAU 2015).

Fixed here, not taken from astropy, so that an upgrade of astropy cannot change a result.
"""

import math

C = 2.99792458e10
ELEMENTARY_CHARGE = 4.803204712570263e-10
ELECTRON_MASS = 9.1093837015e-28
PROTON_MASS = 1.67262192369e-24
ATOMIC_MASS = 1.6605390666e-24
THOMSON = 6.6524587321e-25
BOLTZMANN = 1.380649e-16
PLANCK = 6.62607015e-27
RADIATION_CONSTANT = 7.565733250280007e-15
EV = 1.602176634e-12
YEAR = 3.15576e7
PARSEC = 3.0856775814913674e18
SOLAR_MASS = 1.988409870698051e33
CMB_TEMPERATURE = 2.7255
MEAN_PARTICLE_MASS = 0.6 * PROTON_MASS  # of the ionised gas, electrons included

# λ_s in an electron's synchrotron losses, −d ln p/dt = λ_s γ B², in 1/(G² s).
SYNCHROTRON = THOMSON / (6 * math.pi * ELECTRON_MASS * C)
