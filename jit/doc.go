// Package jit compiles C++ source for the host's CPU, caches the result, loads
// it and calls it. It is a stage of Quiver's compiler, not API: it may change
// in any release. Use package frame to run queries.
//
// [Compiler.Load] takes two units. The runtime is an ordinary shared library,
// built once, whose symbols become visible to the whole process. A kernel is
// freestanding and links nothing but libgcc, which keeps its compile time
// short; its references to the runtime, OpenMP, libc and libm are resolved when
// it is loaded.
//
//	Unit -> memory -> disk cache -> g++ -> dlopen -> Library -> Func.Call
//
// Nothing is ever unloaded, so a [Library] and its functions stay valid for the
// life of the process. Kernels run on Linux, on amd64 and arm64, with or
// without cgo.
package jit
