// Everything that a generated kernel needs, apart from its layers.
#pragma once

#include "arithmetic.h"
#include "collect.h"
#include "cursor.h"
#include "morsel.h"
#include "table.h"

// A large kernel is compiled by several compilers at once, each of which is given some parts.
#ifdef QV_PARTS
#define QV_HAS_PART(n) (QV_PARTS >> (n) & 1)
#else
#define QV_HAS_PART(n) 1
#endif
