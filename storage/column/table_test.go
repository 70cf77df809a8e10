package column

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/cxxheaders"
)

func TestStructsMirrorCxx(t *testing.T) {
	capital := regexp.MustCompile(`[A-Z]`)
	var b strings.Builder
	b.WriteString("#include \"array.h\"\n#include \"store.h\"\n#include \"table.h\"\n")
	for name, mirror := range map[string]reflect.Type{
		"qv::Column": reflect.TypeFor[nativeColumn](),
		"qv::Table":  reflect.TypeFor[nativeTable](),
		"qv::Array":  reflect.TypeFor[nativeArray](),
		"qv::Ref":    reflect.TypeFor[nativeRef](),
		"qv::Index":  reflect.TypeFor[matrixIndex](),
	} {
		fmt.Fprintf(&b, "static_assert(sizeof(%[1]s) == %d && alignof(%[1]s) == %[3]d, %[1]q);\n", name, mirror.Size(), mirror.Align())
		for i := range mirror.NumField() {
			if f := mirror.Field(i); f.Name != "_" {
				member := strings.ToLower(capital.ReplaceAllString(f.Name, "_$0"))
				fmt.Fprintf(&b, "static_assert(__builtin_offsetof(%[1]s, %[2]s) == %[3]d && sizeof(%[1]s::%[2]s) == %[4]d, \"%[1]s::%[2]s\");\n",
					name, member, f.Offset, f.Type.Size())
			}
		}
	}
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, cxxheaders.Files))
	cmd := exec.Command(cmp.Or(os.Getenv("QUIVER_CXX"), "g++"), "-std=c++17", "-fsyntax-only", "-I", dir, "-xc++", "-")
	cmd.Stdin = strings.NewReader(b.String())
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func bind(t *testing.T, table *Table) *nativeTable {
	pins := new(runtime.Pinner)
	t.Cleanup(pins.Unpin)
	address := table.Bind(pins)
	return *(**nativeTable)(unsafe.Pointer(&address))
}

func load[T any](p unsafe.Pointer, i int64) T {
	var v T
	return *(*T)(unsafe.Add(p, i*int64(unsafe.Sizeof(v))))
}

// read finds a value the way table.h does.
func (n *nativeTable) read(column, row int64, dt arrow.DataType) cell {
	s := load[int64](unsafe.Pointer(n.directory), row>>n.directoryShift)
	for load[int64](unsafe.Pointer(n.starts), s+1) <= row {
		s++
	}
	c, i := load[nativeColumn](unsafe.Pointer(n.columns), s*n.width+column), row-load[int64](unsafe.Pointer(n.starts), s)
	bit := c.firstBit + i
	if load[byte](c.validity, bit>>3&int64(c.validityMask))>>(bit&7)&1 == 0 {
		return cell{null: true}
	}
	switch dt.ID() {
	case arrow.BOOL:
		return integers(int64(load[byte](c.values, bit>>3) >> (bit & 7) & 1))[0]
	case arrow.STRING:
		return cell{text: string(unsafe.Slice((*byte)(c.bytes), load[int32](c.values, i+1))[load[int32](c.values, i):])}
	case arrow.INT16:
		return integers(int64(load[int16](c.values, i)))[0]
	}
	return integers(load[int64](c.values, 2*i))[0] // a decimal's low half
}

func TestBindReachesEveryValue(t *testing.T) {
	types := []arrow.DataType{arrow.FixedWidthTypes.Boolean, arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int16, decimalType}
	r := rand.New(rand.NewPCG(7, 0))
	for range 200 {
		table := &Table{Rows: r.Int64N(1 << r.IntN(10))}
		var want [][]cell
		for _, dt := range types {
			cells := randomCells(r, dt, int(table.Rows), false)
			want, table.Columns = append(want, cells), append(table.Columns, chunked(t, r, dt, cells))
		}
		native := bind(t, table)
		require.Equal(t, table.Rows, native.rows)
		require.Equal(t, table.Chunked(), load[int64](unsafe.Pointer(native.starts), 1) < table.Rows)
		for k, cells := range want {
			for row, c := range cells {
				if got := native.read(int64(k), int64(row), types[k]); !equalCells(c, got) {
					t.Fatalf("row %d of %d in a %s column is %v, not %v", row, table.Rows, types[k], got, c)
				}
			}
		}
	}
}

func TestBindWithoutRowsOrColumns(t *testing.T) {
	empty, err := FromArrow(arrow.BinaryTypes.String, nil, 0)
	require.NoError(t, err)
	c := bind(t, &Table{Columns: []*Column{empty}}).columns
	require.Zero(t, load[int64](c.values, 0), "a view reads the first offset")
	require.True(t, c.bytes != nil && c.validity != nil)

	native := bind(t, &Table{Rows: 1000})
	require.Equal(t, []int64{0, 1000}, unsafe.Slice(native.starts, 2))
	require.Zero(t, load[int64](unsafe.Pointer(native.directory), 999>>native.directoryShift))
}
