"""Random trials of the error estimates, which fit the margins of src/streamline/margins.h."""
