package frame_test

import (
	"fmt"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func ExampleCxxFunc() {
	steps := frame.CxxFunc(`
		int64_t steps(int64_t n) {
			int64_t count = 0;
			for (; n > 1; ++count) n = n % 2 ? 3 * n + 1 : n / 2;
			return count;
		}`, "steps", arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Int64)
	start := frame.Col("Start").TryCast(arrow.PrimitiveTypes.Int32)

	table, err := frame.FromStructs([]struct{ Start string }{{"6"}, {" 27 "}, {"many"}}).
		Select(steps.Call(start).FillNull(-1).As("steps")).
		Collect()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(frame.Column[int64](table, "steps"))
	// Output: [8 111 -1] <nil>
}

func TestCxxFunctionsKeepToThemselves(t *testing.T) {
	t.Parallel()
	f32 := arrow.PrimitiveTypes.Float32
	// A call on the slot of a NULL, or on the row that is filtered out, would divide by zero.
	share := frame.CxxFunc("#define run 12\nint f(int n) { return run / n; } // ends without a newline", "f", tI32, tI32)
	scale := frame.CxxFunc("constexpr int run = 2;\nfloat f(float x, bool twice) { return abs(x) * (twice ? run : 1); }", "f", f32, f32, tBool)
	repeat := frame.CxxFunc(`
		#include <string>
		std::string f(std::string_view s, int64_t n) {
			std::string all;
			while (n-- > 0) all += s;
			return all;
		}`, "f", tText, tText, tI64)
	rows := frameWith(cells("n", tI64, "3 N 1 0"), cells("s", tText, "abcdefgh b é zero")).
		Filter(col("s").Ne("zero")).Filter(share.Call(col("n")).NeMissing(0))
	requireBag(t, rows.Select(share.Call(col("n")), share.Call(4).As("again"), scale.Call(-0.25, col("n").Gt(1)).As("x"), repeat.Call(col("s"), col("n"))),
		"4 3 0.5 abcdefghabcdefghabcdefgh, N 3 N N, 12 3 0.25 é")
}

func TestCxxMistakesPointAtTheirLine(t *testing.T) {
	t.Parallel()
	typo := frame.CxxFunc("#include <limits.h>\ndouble typo(double x) {\n  return y;\n}", "typo", tF64, tF64)
	lossy := frame.CxxFunc("int lossy(int n) { return n; }", "lossy", tI32, tI64)
	_, err := frameWith(rowNumbers("n", 1)).Select(typo.Call(col("n")), lossy.Call(col("n")).As("m")).Collect()
	require.ErrorContains(t, err, "typo:3:10: error: ")
	assert.Regexp(t, `the call of lossy with its declared types:.*error: .*conversion`, err.Error())
}

func TestCxxFunctionsAreTyped(t *testing.T) {
	rows := frameWith(rowNumbers("n", 1), cells("x", tF64, "1"))
	f := frame.CxxFunc("", "f", tI64, tI64)
	for want, e := range map[string]frame.Expr{
		"in f(x): f needs int64 as argument 1, but has float64": f.Call(col("x")),
		"f does not take 2 arguments":                           f.Call(1, 2),
		`"f(); g": the name is not a C++ identifier`:            frame.CxxFunc("", "f(); g", tI64, tI64).Call(1),
		"it needs at least one parameter":                       frame.CxxFunc("", "f", tI64).Call(),
		"floats and text, but not date":                         frame.CxxFunc("", "f", tI64, tDate).Call(1),
		"the type is nil":                                       frame.CxxFunc("", "f", nil, tI64).Call(1),
		"the zero CxxFunction is no function":                   frame.CxxFunction{}.Call(1),
	} {
		_, err := rows.Select(e).Schema()
		assert.ErrorContains(t, err, want)
	}
}
