# All that drift needs to be built and used, for a machine where you are not root. See docs/install.md.
name: drift
channels:
  - conda-forge
dependencies:
  - c-compiler
  - make
  - pkg-config
  - mpich
  - hdf5=*=mpi_mpich_*
  - sundials>=6
  - mpfr>=4
  # The reference LAPACK starts no threads in the ranks, and rounds alike on every processor.
  - libblas=*=*netlib
  - liblapack=*=*netlib
  # For the pictures and the Python package
  - python
  - pip
  - h5py
  - matplotlib-base
  - numpy
  - pillow
  - xarray
