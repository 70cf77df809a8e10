package parquet

import (
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

// schemaOf reads fields such as "?a:LIST/1": the repetition (!, ? or *), the name, any
// annotation, and the number of children. A field without that number is an int32.
func schemaOf(columns int, fields string) []format.SchemaElement {
	annotations := map[string]deprecated.ConvertedType{"LIST": deprecated.List, "MAP": deprecated.Map, "PAIRS": deprecated.MapKeyValue}
	elements := []format.SchemaElement{{Name: "root", NumChildren: thrift.New(int32(columns))}}
	for field := range strings.FieldsSeq(fields) {
		e := format.SchemaElement{RepetitionType: thrift.New(format.FieldRepetitionType(strings.IndexByte("!?*", field[0])))}
		rest, children, isGroup := strings.Cut(field[1:], "/")
		name, annotation, isAnnotated := strings.Cut(rest, ":")
		if e.Name = name; isAnnotated {
			e.ConvertedType = thrift.New(annotations[annotation])
		}
		if n, _ := strconv.Atoi(children); isGroup {
			e.NumChildren = thrift.New(int32(n))
		} else {
			e.Type = thrift.New(format.Int32)
		}
		elements = append(elements, e)
	}
	return elements
}

// handmade encodes a row group. A leaf is pages between bars, each its repetition levels,
// definition levels and values, between commas and with a digit for each.
func handmade(t testing.TB, schema []format.SchemaElement, rows int64, leaves ...string) []byte {
	data, group := []byte(magic), format.RowGroup{NumRows: rows}
	for _, leaf := range leaves {
		meta := format.ColumnMetaData{Type: format.Int32, DataPageOffset: int64(len(data))}
		for page := range strings.SplitSeq(leaf, "|") {
			parts := strings.Split(page, ",")
			var body []byte
			for _, levels := range parts[:2] {
				if levels != "" {
					body = binary.LittleEndian.AppendUint32(body, uint32(2*len(levels)))
				}
				for _, level := range []byte(levels) {
					body = append(body, 1<<1, level-'0')
				}
			}
			for _, digit := range parts[2] {
				body = binary.LittleEndian.AppendUint32(body, uint32(digit-'0'))
			}
			count, size := int32(max(len(parts[1]), len(parts[2]))), int32(len(body))
			h := format.DataPageHeader{NumValues: count, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE}
			data = append(append(data, marshal(t, &format.PageHeader{CompressedPageSize: size, UncompressedPageSize: size, DataPageHeader: thrift.New(h)})...), body...)
			meta.NumValues += int64(count)
		}
		meta.TotalCompressedSize = int64(len(data)) - meta.DataPageOffset
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: meta})
	}
	return withFooter(data, marshal(t, &format.FileMetaData{Schema: schema, NumRows: rows, RowGroups: []format.RowGroup{group}}))
}

func TestNestedForms(t *testing.T) {
	for _, c := range []struct{ name, schema, leaves, want string }{
		{"three levels", "?a:LIST/1 *list/1 ?element", "01000,32013,12", "[1,null] (null) [] [2]"},
		{"other names", "!a:LIST/1 *bag/1 !item", "010,110,12", "[1,2] []"},
		{"rows across pages", "!a:LIST/1 *list/1 !element", "01,11,12|1,1,3|10,11,45|0,1,6", "[1,2,3,4] [5] [6]"},
		{"two levels", "?a:LIST/1 *element", "0100,2210,12", "[1,2] [] (null)"},
		{"two levels of structs", "!a:LIST/1 *element/2 !x !y", "01,11,12 01,11,34", `[{"x":1,"y":3},{"x":2,"y":4}]`},
		{"Avro's array", "!a:LIST/1 *array/1 !x", "01,11,12", `[{"x":1},{"x":2}]`},
		{"Thrift's tuple", "!a:LIST/1 *a_tuple/1 !x", "01,11,12", `[{"x":1},{"x":2}]`},
		{"two levels twice", "!a:LIST/1 *array:LIST/1 *array", "0212,2222,1234", "[[1,2],[3,4]]"},
		{"a bare repeated field", "*a", "010,110,12", "[1,2] []"},
		{"a bare repeated group", "?a/1 *b/2 !x ?y", "0100,2210,12 0100,3210,3", `{"b":[{"x":1,"y":3},{"x":2,"y":null}]} {"b":[]} (null)`},
		{"a required field of a NULL", "?a/1 !x", ",101,12", `{"x":1} (null) {"x":2}`},
		{"required throughout", "!a/2 !x !x", ",,12 ,,34", `{"x":1,"x_1":3} {"x":2,"x_1":4}`},
		{"map", "?a:MAP/1 *map:PAIRS/2 !key ?value", "0100,2210,12 0100,3210,3", `[{"key":1,"value":3},{"key":2,"value":null}] [] (null)`},
		{"Hive's map", "!a:PAIRS/1 *map/2 ?k !v", "0,2,1 0,1,2", `[{"key":1,"value":2}]`},
		{"keys alone", "!a:MAP/1 *key_value/1 !key", "01,11,12", "[1,2]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			want := strings.Fields(c.want)
			f := open(t, handmade(t, schemaOf(1, c.schema), int64(len(want)), strings.Fields(c.leaves)...))
			for _, f.piece.rows = range []int64{1, 100} {
				table, err := scan.Read(t.Context(), f, everything(f), 2)
				require.NoError(t, err)
				assert.Equal(t, want, compactCells(table.Column(0)))
			}
		})
	}
}

func TestFalseLevels(t *testing.T) {
	for _, c := range []struct {
		cause, schema, leaves string
		rows                  int64
	}{
		{"has not begun", "*a", "10,11,12", 1},
		{"has not begun", "*a", "01,01,1", 1},
		{"has not begun", "*a", "01,10,1", 1},
		{"above the column's highest", "?a/1 ?x", ",3,1", 1},
		{"more than 1 bits", "?a", ",2,1", 1},
		{"do not make the rows", "*a", "00,11,12", 1},
		{"do not make the rows", "*a", "01,11,12", 2},
		{`"x" and "y" differ`, "*a/2 !x !y", "010,111,123 001,111,123", 2},
		{`"x" and "y" differ`, "?a/2 !x !y", ",10,1 ,01,1", 2},
		{"NULL key", "!a:MAP/1 *map/2 ?k !v", "0,1, 0,1,2", 1},
	} {
		_, err := readAll(t, handmade(t, schemaOf(1, c.schema), c.rows, strings.Fields(c.leaves)...))
		assert.ErrorContains(t, err, c.cause, c)
	}
	long := editChunk(t, handmade(t, schemaOf(1, "*a"), 1, "0,1,1"), func(c *format.ColumnChunk) { c.MetaData.NumValues = math.MaxInt32 })
	_, err := readAll(t, long)
	assert.ErrorIs(t, err, errHugeRows)
}

func TestOneColumnDoesNotStopAnother(t *testing.T) {
	for cause, schema := range map[string]string{
		"nested more than 64 deep": strings.Repeat("!a/1 ", 20_000) + "!x",
		"has no fields":            "!a/2 !empty/0 !x",
		"one repeated field":       "!a:LIST/1 !x",
		"repeated pairs":           "!a:MAP/1 !x",
		"LIST, stored as INT32":    "!a:LIST",
		"fewer values":             "?a",
	} {
		f := open(t, handmade(t, schemaOf(2, schema+" !b"), 1, ",,7", ",,5"))
		_, err := scan.Read(t.Context(), f, everything(f), 1)
		assert.ErrorContains(t, err, `column "a"`)
		assert.ErrorContains(t, err, cause)
		table, err := scan.Read(t.Context(), f, scan.Request{Columns: []int{1}}, 1)
		require.NoError(t, err)
		assert.Equal(t, []string{"5"}, cells(table.Column(0)))
	}
	_, err := readAll(t, handmade(t, schemaOf(1, strings.Repeat("!a/1 ", maxDepth)+"!x"), 1, ",,7"))
	assert.NoError(t, err)
}
