# What `make wheel-portable` builds with. The sysroot sets the oldest C library on which the wheel runs.
channels:
  - conda-forge
dependencies:
  - sysroot_linux-64=2.28
  - gcc=12
  - conda-gcc-specs
  - binutils
  - make
  - sundials>=6
  - mpfr>=4
  # The reference LAPACK is small, starts no threads, and rounds alike on every processor.
  - libblas=*=*netlib
  - liblapack=*=*netlib
  - python=3.12
