#include "catalogue/extension.h"

const plugin the_extension = {0};
