#include "catalogue/extension.h"

const extension the_extension = {0};
