package storage

import "fmt"

// Sequence reads a column of consecutive integers in place: a key is its row's
// position plus a constant.
func Sequence() Layer {
	return Layer{
		Name:   "sequence",
		Can:    Lookup | Iterate | Ordered | Direct | Prefetch | Ranged,
		Source: include("layer_sequence.h"),
		Init:   func(s Site) string { return fmt.Sprintf("qv::sequence_layer(%s, %s)", s.Keys, s.Min) },
	}
}
