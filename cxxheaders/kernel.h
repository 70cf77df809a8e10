// Everything that a generated kernel needs, apart from its layers.
#pragma once

#include "arithmetic.h"
#include "collect.h"
#include "cursor.h"
#include "morsel.h"
#include "table.h"
