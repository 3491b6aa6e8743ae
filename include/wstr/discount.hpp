// Nothing uses this header. It stays because release 1.1 installed it, and a program may include it.

#include "network.hpp"
