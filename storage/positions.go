package storage

// Positions is the layer under every relation's keys: the row position itself.
// A plain table has no other. In ALIR it is R.row, and needs no declaration.
func Positions() Layer {
	return Layer{
		Name: "row",
		Can:  Lookup | Iterate | Ordered | Direct | Nested,
		Init: func(Site) string { return "qv::PositionLayer{}" },
	}
}
