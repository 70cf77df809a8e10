package csv

// mark is [markByWords] in SSE2, which every such processor has.
//
//go:noescape
func mark(masks []uint64, text []byte, a, b byte)
