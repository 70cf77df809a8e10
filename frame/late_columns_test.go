package frame_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/quiver-frame/quiver/frame"
)

// payload is columns that a query only carries, each cut into chunks in its own way.
func payload(prefix string, rows int) []spelt {
	orNull := func(salt int, cell func(row int) string) func(int) string {
		return func(row int) string {
			if scatter(row, salt, 5) == 0 || row >= rows/2 && row < rows/2+9 {
				return nullCell
			}
			return cell(row)
		}
	}
	text := func(row int) string { return strings.Repeat("é", row%11) + strconv.Itoa(row) }
	return []spelt{
		{prefix + "whole", tI64, func(row int) string { return strconv.Itoa(row << 33) }, nil},
		{prefix + "small", arrow.PrimitiveTypes.Int8, orNull(1, func(row int) string { return strconv.Itoa(row%200 - 100) }), []int{1, 1, rows - 1}},
		{prefix + "float", tF64, orNull(2, func(row int) string { return fmt.Sprint(row%1000, ".5") }), []int{0, rows / 3}},
		{prefix + "wide", &arrow.Decimal128Type{Precision: 38}, orNull(3, strconv.Itoa), []int{rows / 7, rows}},
		{prefix + "flag", tBool, orNull(4, func(row int) string { return fmt.Sprint(row%3 == 0) }), []int{13}},
		{prefix + "text", tText, orNull(5, text), []int{rows / 5, rows / 2}},
		{prefix + "view", arrow.BinaryTypes.StringView, orNull(6, text), []int{rows / 4}},
		{prefix + "coded", dictionaryOf(tText), orNull(7, func(row int) string { return text(row % 97) }), []int{rows / 2, rows/2 + 9}},
		{prefix + "void", dictionaryOf(tText), func(int) string { return nullCell }, []int{5}},
		{prefix + "absent", tI32, func(int) string { return nullCell }, nil},
	}
}

func intCells(name string, value func(row int) int, cuts ...int) spelt {
	return spelt{name, tI64, func(row int) string { return strconv.Itoa(value(row)) }, cuts}
}

func TestCarriedColumnsStayWithTheirRows(t *testing.T) {
	t.Parallel()
	const few = 500
	id := func(row int) int { return row }
	key := func(row int) int { return scatter(row, 9, 2*few) }
	left, right := payload("", manyRows), payload("r_", few)
	large := chunkedFrame(t, manyRows, append(left, intCells("id", id, 777), intCells("k", key, 50_000))...)
	// Its keys are the even ones, and 2*few, which large lacks.
	small := chunkedFrame(t, few, append(right, intCells("key", func(row int) int { return 2*row + 2 }, 100))...)
	empty := chunkedFrame(t, 0, append(tabulate(len(right), func(i int) spelt { c := right[i]; c.cuts = nil; return c }), intCells("key", id))...)
	partner := func(row int) int {
		if row < 0 {
			return few - 1
		} else if key(row)%2 == 1 {
			return -1
		}
		return key(row)/2 - 1
	}
	all, matched := tabulate(manyRows, id), rowsWhere(func(row int) bool { return partner(row) >= 0 })
	down := slices.SortedStableFunc(slices.Values(all), func(a, b int) int { return cmp.Compare(key(b), key(a)) })
	on := frame.Match("k", "key")
	for name, c := range map[string]struct {
		query   *frame.Frame
		rows    []int
		partner func(row int) int // if the query is a join, whose order is free
	}{
		"filter":                  {large.Filter(col("k").Ge(100)), rowsWhere(func(row int) bool { return key(row) >= 100 }), nil},
		"filter that leaves none": {large.Filter(col("k").Ge(2 * few)), nil, nil},
		"top rows":                {large.TopK(3000, "k"), down[:3000], nil},
		"window":                  {large.Filter(frame.RowNumber().Over("k").Gt(0), col("id").Max().Over("k").Ge(0)), all, nil},
		"inner join":              {small.Join(large, frame.Match("key", "k")), matched, partner},
		"left join":               {large.LeftJoin(small, on), all, partner},
		"left join, no partners":  {large.LeftJoin(empty, on), all, func(int) int { return -1 }},
		"full join":               {large.FullJoin(small, on), slices.Concat([]int{-1}, all), partner},
		"top rows of a full join": {large.FullJoin(small, on).BottomK(900, col("id").NullsFirst()), slices.Concat([]int{-1}, all[:899]), partner},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := mustCollect(t, c.query, frame.Threads(3))
			ids := mustColumn[maybeInt](t, got, "id")
			rows := tabulate(len(ids), func(i int) int {
				if !ids[i].Valid {
					return -1
				}
				return ids[i].V
			})
			requireCells(t, got, rows, left...)
			if c.partner != nil {
				requireCells(t, got, pick(rows, c.partner), right...)
				slices.Sort(rows)
			}
			requireSame(t, "id", c.rows, rows)
		})
	}
}
