package storage

import "fmt"

// Positions is the layer under every relation's keys: the row position itself.
// A plain table has no other. In ALIR it is R.row, and needs no declaration.
func Positions() Layer {
	return Layer{
		Name:   "row",
		Can:    Lookup | Iterate | Ordered | Direct | Nested,
		Source: include("layer_sequence.h"),
		Init:   func(s Site) string { return fmt.Sprintf("qv::sequence_layer(%s, 0)", s.Keys) },
	}
}
