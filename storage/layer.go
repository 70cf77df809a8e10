// Package storage describes how the levels of a relation are stored.
//
// A relation is an array of rows, seen as a coordinate tree: each level splits
// the rows under a node by one key, and a node is a span of row positions. A
// [Layer] is the data structure of one level. The compiler knows a layer only
// by its capabilities and by the C++ object that it constructs.
package storage

import "fmt"

// Capability is a set of things that a layer can do. Each names a method of the
// layer's C++ object, or makes a promise about one.
type Capability uint

const (
	// Lookup provides `qv::Span find(qv::Span parent, K key)`, which returns
	// the rows under parent that have the key.
	Lookup Capability = 1 << iota
	// Iterate provides `open(qv::Span parent)`, which returns a cursor with
	// valid(), key(), node(), advance() and skip_to(key).
	Iterate
	// Ordered promises that rows lie in ascending order of their key, so that
	// the layer can be iterated together with others.
	Ordered
	// Direct promises that find is quick whatever the order of the keys asked
	// for. A loop then looks keys up rather than iterating, where it may.
	Direct
	// Screen provides `bool may_hold(K key)`, a test much cheaper than find
	// that is false only for an absent key.
	Screen
	// Prefetch provides `u64 prefetch(K key)`, which starts to load what find
	// reads first, and `i64 likely_row(u64)`, which takes its result and gives
	// the row that find reads next, or 0 if it knows none. A scan calls each on a batch of
	// keys before it looks them up.
	Prefetch
	// Nested promises that the layer needs nothing but rows sorted by its key,
	// so that it can lie below another level.
	Nested
	// Ranged says that the layer takes a single integer key that is never
	// NULL and whose bounds are known.
	Ranged
	// Resume provides `void start_at(i64 row)`, which tells an Ordered layer where
	// the next find is likely to end. A scan searches for a batch of keys at once.
	Resume
)

// Has reports whether c includes all of want.
func (c Capability) Has(want Capability) bool { return c&want == want }

// Layer describes one way to store a level.
type Layer struct {
	// Name is the layer's name in ALIR.
	Name string
	// Can lists its capabilities.
	Can Capability
	// Source is C++ that a kernel needs at file scope to use the layer.
	Source string
	// Hosted is set if Source needs exceptions or the C++ standard library.
	Hosted bool
	// Build returns a C++ condition that arranges the rows collected in
	// Site.Store for this layer, and is false on failure. It is nil for a
	// layer that only reads data in place.
	Build func(Site) string
	// Init returns a C++ expression for the layer's object. Each thread
	// constructs its own, for each loop that reads the layer.
	Init func(Site) string
}

// Site tells a layer, mostly as C++ expressions, about the level that it stores.
type Site struct {
	// Keys is a function from a row's position to its key.
	Keys string
	// KeyType is the type of the key as it is stored. Within a loop, Keys may
	// return a wider one.
	KeyType string
	// Store is the qv::Store that is being built. It is set for Build only.
	Store string
	// Index is the qv::Index that Build left beside the rows.
	Index string
	// Min and Width are the least key and the length of the keys' range. They
	// are set for a Ranged layer only.
	Min, Width string
	// KeyCount is the number of attributes in the key.
	KeyCount int
	// Unique is set if no key has more than one row.
	Unique bool
}

// Builtin returns the layers that ALIR knows by name.
func Builtin() []Layer { return []Layer{Sorted(), Hash(), Dense(), Bitmap(), BTree(), Sequence()} }

func include(name string) string { return fmt.Sprintf("#include %q", name) }
