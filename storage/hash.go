package storage

import "fmt"

// Hash finds keys of any type through a hash table, and iterates in no order.
func Hash() Layer {
	return Layer{
		Name:   "hash",
		Can:    Lookup | Iterate | Direct | Screen | Prefetch,
		Source: include("layer_hash.h"),
		Build:  func(s Site) string { return fmt.Sprintf("qv_build_hash(&%s, %d, %t)", s.Store, s.KeyCount, s.Unique) },
		Init:   func(s Site) string { return fmt.Sprintf("qv::hash_layer<%t>(%s, %s)", s.Unique, s.Keys, s.Index) },
	}
}
