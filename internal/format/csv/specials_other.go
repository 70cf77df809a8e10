//go:build !amd64

package csv

func mark(masks []uint64, text []byte, a, b byte) { markByWords(masks, text, a, b) }
