package storage

import "fmt"

// Sorted keeps rows in key order and searches them by galloping. A column that
// is already sorted is such a layer as it lies; several in turn make a trie.
func Sorted() Layer {
	return Layer{
		Name:   "sorted",
		Can:    Lookup | Iterate | Ordered | Nested | Resume,
		Source: include("layer_sorted.h"),
		Build:  buildSorted,
		Init:   func(s Site) string { return fmt.Sprintf("qv::sorted_layer<%t>(%s)", s.Unique, s.Keys) },
	}
}

func buildSorted(s Site) string { return fmt.Sprintf("qv_build_sorted(&%s)", s.Store) }
