// Package im builds iteration machines, which say how to walk several sorted
// inputs together so as to produce a bag expression over them.
//
// It is a stage of Quiver's compiler, not API, and may change at any time.
//
// The method is from "A Compiler for Operations on Relations with Bag
// Semantics" by James Dong and Fredrik Kjolstad. docs/iteration-machines.md
// lists where this package departs from the paper, and why.
//
// [Build] turns an [Expr] into a [Machine]. A legal machine runs like this:
//
//	for each loop of m.Loops():
//		while every iterator of the loop is valid:
//			v = the least value among those iterators
//			if g = m.Gallop(loop) exists and g > v:     (optional)
//				skip those iterators to g, and continue
//			remember the positions of m.Rewinds(loop)
//			take the first of m.Cases(loop) whose cursors all hold v:
//				producer:  run the body, then the step
//				not ready: run the step
//				omitter:   move each iterator of the loop past every copy of v
//			if m.Rewinds(loop) is not empty, take cases until one is an omitter
//
// # Filters
//
// A look-up is never advanced, so it has no copies to count: it is a filter,
// which passes every copy of a value or none. A complement is a filter too.
// Where a filter P passes a value, and A holds that value:
//
//	A ∩ P, A × P    every copy of A
//	A − P, P − A    nothing
//	A ∪ P, A + P    a filter that passes the value
//
// A filter cannot be iterated over, so a machine for one is illegal until
// [Machine.Legalize] gives it the universe to draw values from.
package im
