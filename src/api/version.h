/* What the library was built with. */
#ifndef DRIFT_API_VERSION_H
#define DRIFT_API_VERSION_H

#define BUILD_TEXT_SIZE 256

/* As in "compiler 12.2.0; SUNDIALS 6.4.1; MPFR 4.2.0". */
void library_describe_build(char text[BUILD_TEXT_SIZE]);

#endif
