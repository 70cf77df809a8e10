package storage

import "fmt"

// BTree keeps rows in key order, under a B+-tree. Unlike [Sorted], it finds keys
// quickly in any order; unlike [Hash], it also serves ranges.
func BTree() Layer {
	return Layer{
		Name:   "btree",
		Can:    Lookup | Iterate | Ordered | Direct,
		Source: include("layer_btree.h"),
		Build:  func(s Site) string { return fmt.Sprintf("qv_build_btree(&%s)", s.Store) },
		Init:   func(s Site) string { return fmt.Sprintf("qv::btree_layer<%t>(%s, %s)", s.Unique, s.Keys, s.Index) },
	}
}
