package main

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCheck(t *testing.T) {
	ints := func(pairs ...int64) (rows []row) {
		for i := 0; i < len(pairs); i += 2 {
			rows = append(rows, row{intCell(pairs[i]), intCell(pairs[i+1])})
		}
		return rows
	}
	one := func(c cell) []row { return []row{{c}} }
	decimal := func(unscaled int64, scale int) []row { return one(decimalCell(big.NewInt(unscaled), scale)) }
	bag, sorted, top := query{}, query{orderBy: []int{0}}, query{orderBy: []int{0}, limit: 2}
	ties := ints(1, 10, 2, 20, 2, 21, 3, 30)
	for name, c := range map[string]struct {
		q         query
		got, want []row
		right     bool
	}{
		"bag in another order":  {bag, ints(2, 2, 1, 1), ints(1, 1, 2, 2), true},
		"missing row":           {bag, ints(1, 1), ints(1, 1, 1, 1), false},
		"other multiplicities":  {bag, ints(1, 1, 1, 1, 2, 2), ints(1, 1, 2, 2, 2, 2), false},
		"missing column":        {bag, one(intCell(1)), ints(1, 1), false},
		"NULL for empty text":   {bag, one(cell{}), one(textCell("")), false},
		"decimal of more scale": {bag, decimal(1500, 3), decimal(15, 1), true},
		"decimal's last digit":  {bag, decimal(1e18+1, 2), decimal(1e18, 2), false},
		"rounded float":         {bag, one(floatCell(1 + 1e-13)), one(floatCell(1)), true},
		"other float":           {bag, one(floatCell(1 + 1e-6)), one(floatCell(1)), false},
		"NaN for a number":      {bag, one(floatCell(math.NaN())), one(floatCell(1)), false},
		"other infinity":        {bag, one(floatCell(math.Inf(1))), one(floatCell(math.Inf(-1))), false},
		"ties swapped":          {sorted, ints(1, 10, 2, 21, 2, 20, 3, 30), ties, true},
		"out of order":          {sorted, ints(2, 20, 1, 10, 2, 21, 3, 30), ties, false},
		"other tie at a limit":  {top, ints(1, 10, 2, 21), ties, true},
		"invented tie":          {top, ints(1, 10, 2, 22), ties, false},
		"row past the limit":    {top, ints(1, 10, 3, 30), ties, false},
		"other checksum":        {query{large: true}, ints(5, 7), ints(5, 8), false},
	} {
		err := check(&c.q, &answer{c.got}, &answer{c.want})
		if c.right {
			require.NoError(t, err, name)
		} else {
			require.ErrorIs(t, err, errWrongAnswer, name)
		}
	}
}
