package csv

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

const sampleRecords = 100

var usualDelimiters = []rune{',', ';', '\t', '|'}

// findDelimiter returns the delimiter, which is chosen unless that is 0, and the
// offset of the first record.
func findDelimiter(text []byte, chosen rune) (delimiter rune, start int, err error) {
	declared, start := sepLine(text)
	switch {
	case chosen != 0 && !canDelimit(chosen):
		return 0, 0, fmt.Errorf("%q cannot be a delimiter", chosen)
	case chosen != 0:
		return chosen, start, nil
	case declared != 0:
		return declared, start, nil
	}
	delimiter, err = detectDelimiter(text)
	return delimiter, 0, err
}

func canDelimit(r rune) bool {
	return utf8.ValidRune(r) && r != utf8.RuneError && r != 0 && r != '"' && r != '\n' && r != '\r'
}

// sepLine reads Excel's "sep=;" line and returns the offset after it, or zeros.
func sepLine(text []byte) (delimiter rune, next int) {
	const prefix = "sep="
	end := nextLineEnd(text, 0)
	line := text[:end]
	if len(line) > 2 && line[0] == '"' && line[len(line)-1] == '"' {
		line = line[1 : len(line)-1]
	}
	if len(line) <= len(prefix) || !bytes.EqualFold(line[:len(prefix)], []byte(prefix)) {
		return 0, 0
	}
	r, size := utf8.DecodeRune(line[len(prefix):])
	// A spreadsheet that saves the line again pads it with empty fields.
	if !canDelimit(r) || len(bytes.Trim(line[len(prefix)+size:], string(r)+" ")) > 0 {
		return 0, 0
	}
	return r, skipLineEnd(text, end)
}

// trial is how the first records of a file look under one delimiter.
type trial struct {
	delimiter rune
	widths    []int // of the records that are not blank
	failed    bool  // the record after those has a misplaced quote
}

func try(text []byte, delimiter rune) trial {
	t := trial{delimiter: delimiter}
	d := newDialect(delimiter)
	var record []cell
	for at := 0; at < len(text) && len(t.widths) < sampleRecords; {
		var err error
		if record, at, err = d.record(record[:0], text, at); err != nil {
			t.failed = true
			break
		}
		if !isBlank(record, text) {
			t.widths = append(t.widths, len(record))
		}
	}
	return t
}

func (t trial) count(width int) int {
	n := 0
	for _, w := range t.widths {
		if w == width {
			n++
		}
	}
	return n
}

// detectDelimiter picks the delimiter that splits the first record and gives
// the next ones as many fields. If none does so for all, it picks the closest,
// and parsing then reports the line at fault.
func detectDelimiter(text []byte) (rune, error) {
	var (
		fitting []rune
		trials  []trial
		closest = ','
		matches = 0
	)
	for _, delimiter := range usualDelimiters {
		t := try(text, delimiter)
		trials = append(trials, t)
		if len(t.widths) == 0 || t.widths[0] == 1 {
			continue
		}
		n := t.count(t.widths[0])
		if n == len(t.widths) && !t.failed {
			fitting = append(fitting, delimiter)
		}
		if n > matches {
			closest, matches = delimiter, n
		}
	}
	switch {
	case len(fitting) > 1:
		return 0, fmt.Errorf("both %q and %q could be the delimiter; choose one with frame.Delimiter", fitting[0], fitting[1])
	case len(fitting) == 1:
		return fitting[0], nil
	case matches > 0:
		return closest, nil
	}
	// A table under a title must not pass for one column of text. With commas it
	// cannot, since its rows are ragged.
	for _, t := range trials[1:] {
		if n := len(t.widths); n > 2 && t.widths[n-1] > 1 && 2*t.count(t.widths[n-1]) > n {
			return 0, fmt.Errorf("the first row has one field but most rows have %d, separated by %q; "+
				"remove any title above the header, or read a single column with frame.Delimiter(',')", t.widths[n-1], t.delimiter)
		}
	}
	return ',', nil
}
