package csv

import "encoding/binary"

// markByWords sets a bit for each byte of text that is a, b, CR or LF. The text has 64
// bytes for each mask.
func markByWords(masks []uint64, text []byte, a, b byte) {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	// differs has the high bit of each byte of w that is not c.
	differs := func(w uint64, c byte) uint64 {
		w ^= ones * uint64(c)
		return (w&low + low) | w
	}
	for i := range masks {
		var mask uint64
		for at := 0; at < 64; at += 8 {
			w := binary.LittleEndian.Uint64(text[i*64+at:])
			equal := ^(differs(w, a)&differs(w, b)&differs(w, '\r')&differs(w, '\n') | low)
			mask |= (equal >> 7) * 0x0102040810204080 >> 56 << at
		}
		masks[i] = mask
	}
}
