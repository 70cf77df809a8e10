// Package oracle is test support: a naive evaluator of SQL's bag semantics, and a
// generator of random queries to hold the engine against it.
//
// [Generate] turns a seed into a [Tree]. The tree draws input tables, evaluates
// itself on them one row at a time, and builds the same query as a frame chain
// over any [Leaf]. [Tree.Check] does all three and compares the results.
//
// Product code never imports this package.
package oracle
