package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
)

var errWrongAnswer = errors.New("wrong answer")

// An answer is the rows of a result, or for a large one the rows of its checksum.
type answer struct{ rows []row }

func answerOf(q *query, rec arrow.Record) (*answer, error) {
	if q.large {
		return checksumOf(rec)
	}
	rows, err := rowsOf(rec)
	return &answer{rows}, err
}

// roughly lets an engine compute fractions its own way: in floats, or to fewer places.
// In a column that has one, the numbers of both answers become floats with a wide tolerance.
func roughly(got, want *answer) (_, _ *answer) {
	fractional := map[int]bool{}
	for _, r := range slices.Concat(got.rows, want.rows) {
		for i, c := range r {
			fractional[i] = fractional[i] || c.kind == floatKind || c.kind == exactKind && strings.Contains(c.text, ".")
		}
	}
	rough := func(a *answer) *answer {
		rows := make([]row, len(a.rows))
		for n, r := range a.rows {
			rows[n] = slices.Clone(r)
			for i, c := range r {
				if c.kind == exactKind {
					c.float, _ = strconv.ParseFloat(c.text, 64)
				}
				if fractional[i] && (c.kind == exactKind || c.kind == floatKind) {
					rows[n][i] = cell{kind: floatKind, float: c.float, rough: true}
				}
			}
		}
		return &answer{rows}
	}
	return rough(got), rough(want)
}

// check compares got with want, the answer to q without its LIMIT.
//
// The rows of got must be among those of want, as a bag, and have the same sort
// keys in the same places. So ties may come in any order, and a LIMIT may keep
// any of the rows that tie for its last place.
func check(q *query, got, want *answer) error {
	if q.large {
		return compareChecksums(got.rows, want.rows)
	}
	n := len(want.rows)
	if q.limit > 0 {
		n = min(n, q.limit)
	}
	if len(got.rows) != n {
		return fmt.Errorf("%w: %d rows, want %d", errWrongAnswer, len(got.rows), n)
	}
	unused := map[string][]row{}
	for _, r := range want.rows {
		key := r.exactPart()
		unused[key] = append(unused[key], r)
	}
	for i, r := range got.rows {
		key := r.exactPart()
		alike := unused[key]
		j := slices.IndexFunc(alike, r.matches)
		if j < 0 {
			return fmt.Errorf("%w: row %d, %v, is not expected, or not so often; the oracle has %v there", errWrongAnswer, i, r, want.rows[i])
		}
		alike[j] = alike[0]
		unused[key] = alike[1:]
		for _, column := range q.orderBy {
			if !r[column].matches(want.rows[i][column]) {
				return fmt.Errorf("%w: row %d, %v, is out of order; the oracle has %v there", errWrongAnswer, i, r, want.rows[i])
			}
		}
	}
	return nil
}

func (r row) matches(s row) bool { return slices.EqualFunc(r, s, cell.matches) }

// exactPart is equal for rows that match.
func (r row) exactPart() string {
	var key strings.Builder
	for _, c := range r {
		key.WriteString(c.text)
		key.WriteString("|")
	}
	return key.String()
}
