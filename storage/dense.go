package storage

import "fmt"

// Dense keeps an offset for every integer between the least and the greatest
// key. It suits keys that fill most of their range.
func Dense() Layer {
	return Layer{
		Name:   "dense",
		Can:    Lookup | Iterate | Ordered | Direct | Screen | Prefetch | Ranged,
		Source: include("layer_dense.h"),
		Build:  func(s Site) string { return fmt.Sprintf("qv_build_dense(&%s, %s, %s)", s.Store, s.Min, s.Width) },
		Init:   func(s Site) string { return fmt.Sprintf("qv::dense_layer<%t>(%s, %s)", s.Unique, s.Keys, s.Index) },
	}
}
