// Package cxxheaders embeds the C++ runtime. It is a compiler stage, not API.
//
// The headers come in two sets. Those that kernel.h includes are compiled into
// every kernel, so they are small and include no system header. So are
// the layers and the functions (fn_*.h), which a kernel includes if it uses
// them, and which compile to code only where they are called. Those named
// runtime_*.h hold the heavy routines, such as sorting and merging. They know
// rows only through a qv::Layout, and are compiled once into a shared library.
package cxxheaders

import "embed"

// Files holds every header.
//
//go:embed *.h
var Files embed.FS

// RuntimeSource is the translation unit of the runtime library.
const RuntimeSource = `#include "runtime_fetch.h"
#include "runtime_groups.h"
#include "runtime_hash.h"
#include "runtime_index.h"
#include "runtime_nth.h"
#include "runtime_result.h"
#include "runtime_rows.h"
#include "runtime_seek.h"
#include "runtime_select.h"
#include "runtime_window.h"
`
