// Package quiver is a dataframe library that compiles each query to fused C++
// loops over Arrow columns. The API is in [github.com/quiver-frame/quiver/frame]
// and [github.com/quiver-frame/quiver/sql]. This package only describes how the
// others fit together.
//
//	frame, sql -> plan -> plan/lower -> alir -> im -> codegen -> jit -> Arrow result
//	                                      \                |
//	                                       storage ---- cxxheaders
//
// Take flights.Join(airports, ...).Filter(delay > 15).GroupBy("state").Agg(count).
//
//   - frame builds a plan.Node for each step. internal/term types its expressions,
//     by the functions of internal/scalar and internal/function.
//   - internal/query reads the sources, and drives what follows: once, or for each
//     batch of a large file.
//   - plan pushes the filter below the join, and picks flights to drive the loop.
//   - plan/lower writes an alir.Program: one let stores airports in a hash layer,
//     and one loop nest scans flights, looks each up, and updates its group.
//   - im turns the domain of each loop into an im.Machine. That of the look-up
//     has one producing state, so it is a single if.
//   - codegen writes each machine down over the storage.Layer of its inputs.
//   - jit compiles the source with the headers of cxxheaders, and caches it.
//   - internal/engine calls the kernel on the columns that storage/column has
//     pinned, and has it write the result into Go's memory.
//
// docs/architecture.md shows that query at each stage.
package quiver
