package csv

import "bytes"

// pieceSize is the share of one task. It does not depend on the number of
// threads, so neither do the chunks of the result.
const pieceSize = 4 << 20

// piece is a range of the text that holds whole records.
type piece struct{ start, end int }

// cut divides text[start:] into pieces of size bytes and the rest of a record.
//
// A line end separates records only outside quotes, and a quote counts only at
// the start of a field, so there is no telling from the middle of a file. This
// hops from quote to quote instead, which costs little beside parsing.
func (d *dialect) cut(text []byte, start, size int) []piece {
	var pieces []piece
	for start < len(text) {
		end := start // always outside quotes
		lineEnd := nextLineEnd(text, start+size)
		for {
			quote := bytes.IndexByte(text[end:lineEnd], '"')
			if quote < 0 {
				break
			}
			end += quote
			if d.atFieldStart(text[start:end]) {
				end, _ = closingQuote(text, end)
			}
			if end = min(end+1, len(text)); end > lineEnd {
				lineEnd = nextLineEnd(text, end)
			}
		}
		// The search may have landed between the halves of a CRLF; its LF ends the line too.
		end = skipLineEnd(text, lineEnd)
		pieces = append(pieces, piece{start, end})
		start = end
	}
	return pieces
}

func nextLineEnd(text []byte, at int) int {
	for at < len(text) && !isLineEnd(text[at]) {
		at++
	}
	return min(at, len(text))
}

// atFieldStart reports whether a field starts after before, which holds a piece
// up to a place outside quotes.
func (d *dialect) atFieldStart(before []byte) bool {
	n := len(before)
	for n > 0 && d.isPadding(before[n-1]) {
		n--
	}
	return n == 0 || isLineEnd(before[n-1]) || bytes.HasSuffix(before[:n], d.delimiter)
}
