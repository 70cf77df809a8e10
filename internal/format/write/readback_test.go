package write

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// manyPages has two row groups, whose columns take several pages.
func manyPages() arrow.Record {
	words, lists := array.NewStringBuilder(memory.DefaultAllocator), array.NewListBuilder(memory.DefaultAllocator, tInt)
	rec, numbers := counting(rowGroups.rows + 1000)
	codes := make([]int64, len(numbers))
	for i, n := range numbers {
		codes[i] = n * n % 9973
		if lists.Append(n%11 > 0); n%11 == 0 {
			words.AppendNull()
			continue
		}
		words.Append(fmt.Sprint(n, strings.Repeat("ab", i%9)))
		lists.ValueBuilder().(*array.Int64Builder).AppendValues(numbers[i:min(i+i%4, len(numbers))], nil)
	}
	return record([]string{"n", "code", "word", "list"}, rec.Column(0), stored(tInt, codes...), words.NewArray(), lists.NewArray())
}

// oddArrays has the types that a query only carries, and that [generator] does not make.
func oddArrays(t *testing.T) map[string]arrow.Array {
	variants := []arrow.Field{{Name: "n", Type: tInt, Nullable: true}, {Name: "s", Type: tText, Nullable: true}}
	const mixed = `[[3, 1], [5, "a"], [3, null], [5, "bc"], [3, 2]]`
	return map[string]arrow.Array{
		"dense":     parsed(t, arrow.DenseUnionOf(variants, []int8{3, 5}), mixed),
		"sparse":    parsed(t, arrow.SparseUnionOf(variants, []int8{3, 5}), mixed),
		"runs":      parsed(t, arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, tText), `["a", "a", null, "b", "b", "b"]`),
		"views":     parsed(t, arrow.ListViewOf(tInt), `[[1, null], [], null, [2], [3, 4]]`),
		"fieldless": parsed(t, arrow.StructOf(), `[{}, null, {}]`),
		"intervals": parsed(t, arrow.FixedWidthTypes.MonthDayNanoInterval, `[{"months": -1, "days": 2, "nanoseconds": 3}, null, {"months": 1}]`),
	}
}
