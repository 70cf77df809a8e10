package json

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/internal/format/scan"
)

type object = map[string]json.RawMessage

// oracle reads rows with encoding/json.
func oracle(content string) (rows []object, err error) {
	d := json.NewDecoder(strings.NewReader(content))
	for inArrays := opensArray([]byte(content)); ; {
		var value json.RawMessage
		if err := d.Decode(&value); errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		if !inArrays {
			value = []byte("[" + string(value) + "]")
		} else if value[0] != '[' {
			return nil, errors.New("not an array")
		}
		var more []object
		if err := json.Unmarshal(value, &more); err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
}

func decodeRows(t *testing.T, content string) []object {
	rows, err := oracle(content)
	require.NoError(t, err, content)
	return rows
}

func as[T any](raw json.RawMessage) (v T, ok bool) {
	err := json.Unmarshal(raw, &v)
	return v, err == nil
}

// holds reports whether a row of an array is the JSON value, with nothing lost.
func holds(a arrow.Array, row int, raw json.RawMessage) bool {
	if null := raw == nil || string(raw) == "null"; null || a.IsNull(row) {
		return null == a.IsNull(row)
	}
	plain := string(raw)
	if raw[0] == '"' {
		plain, _ = as[string](raw)
	}
	integer, isInteger := new(big.Int).SetString(string(raw), 10)
	switch a := a.(type) {
	case *array.String:
		var compact bytes.Buffer
		return raw[0] == '"' && a.Value(row) == plain || raw[0] != '"' && json.Compact(&compact, raw) == nil && a.Value(row) == compact.String()
	case *array.Boolean:
		return a.ValueStr(row) == string(raw)
	case *array.Int64, *array.Uint64:
		return isInteger && a.ValueStr(row) == integer.String()
	case *array.Decimal128:
		want, ok := new(big.Rat).SetString(plain)
		got, _ := new(big.Rat).SetString(fmt.Sprintf("%de-%d", a.Value(row).BigInt(), a.DataType().(arrow.DecimalType).GetScale()))
		return ok && got.Cmp(want) == 0
	case *array.Time64:
		want, err := time.Parse(time.DateTime, "1970-01-01 "+plain)
		return err == nil && a.Value(row).ToTime(a.DataType().(*arrow.Time64Type).Unit).Equal(want)
	case *array.Float64:
		want, err := strconv.ParseFloat(plain, 64)
		exact := !isInteger || new(big.Float).SetInt(integer).Cmp(big.NewFloat(want)) == 0
		return err == nil && exact && math.Float64bits(want) == math.Float64bits(a.Value(row))
	case *array.Date32:
		return a.Value(row).ToTime().Format(time.DateOnly) == plain
	case *array.Timestamp:
		got := a.Value(row).ToTime(a.DataType().(*arrow.TimestampType).Unit)
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
			if want, err := time.Parse(layout, plain); err == nil {
				return got.Equal(want)
			}
		}
		return len(plain) > len(time.DateOnly) // a spelling that package time lacks
	case *array.Struct:
		members, ok := as[object](raw)
		for i, f := range a.DataType().(*arrow.StructType).Fields() {
			ok = ok && holds(a.Field(i), row, members[f.Name])
			delete(members, f.Name)
		}
		return ok && len(members) == 0
	case *array.Map:
		members, ok := as[object](raw)
		from, to := a.ValueOffsets(row)
		for i := int(from); i < int(to); i++ {
			key := a.Keys().ValueStr(i)
			ok = ok && members[key] != nil && holds(a.Items(), i, members[key])
			delete(members, key)
		}
		return ok && len(members) == 0
	case *array.List:
		items, ok := as[[]json.RawMessage](raw)
		from, to := a.ValueOffsets(row)
		for i, item := range items {
			ok = ok && int(to-from) == len(items) && holds(a.ListValues(), int(from)+i, item)
		}
		return ok && int(to-from) == len(items)
	}
	return false
}

func requireRows(t *testing.T, table arrow.Table, rows []object) {
	t.Helper()
	require.Len(t, rows, int(table.NumRows()))
	for c, f := range table.Schema().Fields() {
		row := 0
		for _, a := range table.Column(c).Data().Chunks() {
			for i := range a.Len() {
				value, ok := rows[row][f.Name]
				if !ok && strings.HasPrefix(f.Name, "column") {
					value = rows[row][""]
				}
				if !holds(a, i, value) {
					t.Fatalf("row %d of %s: %s was read as %s", row, f, value, a.ValueStr(i))
				}
				row++
			}
		}
		require.Len(t, rows, row)
	}
}

// agree compares the reader with the oracle, in blocks and pieces of random sizes, on all columns and on some.
func agree(t *testing.T, content string, r *rand.Rand) {
	t.Helper()
	l := blocksOf(1 + r.IntN(300))
	l.pieceCells = 1 + r.IntN(300)
	f, err := open(t.Context(), text(content), Options{Encoding: "utf-8"}, l)
	whole, wholeErr := Open(t.Context(), text(content), Options{Encoding: "utf-8"})
	rows, oracleErr := oracle(content)
	if err != nil {
		require.True(t, oracleErr != nil || !utf8.ValidString(content) || len(content) > maxDepth && strings.Contains(err.Error(), "nested"), "%q: %v", content, err)
		require.Error(t, wholeErr, content)
		return
	}
	require.NoError(t, wholeErr, content)
	require.True(t, whole.Schema().Equal(f.Schema()), content)
	all, err := scan.Read(t.Context(), f, everything(f), 2)
	require.NoError(t, err, content)
	if oracleErr != nil {
		require.Regexp(t, "NaN|Infinity|\uFEFF", content, "only these are allowed beyond JSON")
		return
	}
	names := map[string]bool{}
	for _, row := range rows {
		for name := range row {
			names[name] = true
		}
	}
	require.Len(t, names, f.Schema().NumFields())
	requireRows(t, all, rows)
	some, err := scan.Read(t.Context(), f, scan.Request{Columns: r.Perm(len(names))[:r.IntN(len(names)+1)]}, 1)
	require.NoError(t, err)
	requireRows(t, some, rows)
}

// writer writes random files, in which the key mostly decides the kind of a value.
type writer struct {
	*rand.Rand
	spaces []string
	noise  int // one value in so many is of any kind
}

func (w writer) pick(from ...string) string { return from[w.IntN(len(from))] }
func (w writer) space() string              { return w.pick(w.spaces...) }

func (w writer) join(most int, separator string, item func() string) string {
	items := make([]string, w.IntN(most+1))
	for i := range items {
		items[i] = w.space() + item() + w.space()
	}
	return strings.Join(items, separator)
}

func (w writer) object(depth int) string {
	keys := []string{"b", "i", "big", "f", `s\"{`, "a key that is longer than three words", "a key that is longer than three lines", `\u006f`, "list", ""}
	from, step := w.IntN(len(keys)), 1+w.IntN(w.noise)/(w.noise-1)*4 // which repeats keys now and then
	return "{" + w.join(6-depth, ",", func() string {
		from = (from + step) % len(keys)
		return `"` + keys[from] + `"` + w.space() + ":" + w.space() + w.value(from, depth+1)
	}) + "}"
}

func (w writer) value(kind, depth int) string {
	if w.IntN(w.noise) == 0 {
		kind = w.IntN(10)
	}
	switch {
	case w.IntN(8) == 0 || depth > 4:
		return "null"
	case kind == 0:
		return w.pick("true", "false")
	case kind == 1:
		return strconv.FormatInt(int64(w.Uint64())>>w.IntN(64), 10)
	case kind == 2:
		return w.pick("", "", "", "-") + strconv.FormatUint(w.Uint64()|1, 10) + w.pick("", "", "", "0", "123456789012345678")
	case kind == 3:
		return strconv.FormatFloat(w.NormFloat64()*math.Pow10(w.IntN(20)-10), "feEg"[w.IntN(4)], w.IntN(20)-1, 64)
	case kind == 5 || kind == 6:
		layout := []string{time.DateOnly, time.RFC3339Nano}[kind-5]
		return time.Unix(w.Int64N(4e9)-2e9, w.Int64N(1e9)*int64(w.IntN(2))).In(time.FixedZone("", 1800*(w.IntN(9)-4))).Format(`"` + layout + `"`)
	case kind == 7:
		return w.object(depth)
	case kind == 8:
		item := []int{1, 4, 7, 7}[depth%4]
		return "[" + w.join(3, ",", func() string { return w.value(item, depth+1) }) + "]"
	}
	s := `"`
	for range w.IntN(12) {
		s += w.pick("a", "plain text", " ", "é", "😀", "{", "}", "[", "]", ",", `\"`, `\\`, `\n`, `\u00e9`, `\ud83d`, `\ude00`, "},{", "\x7f")
	}
	return s + `"`
}

func randomFile(r *rand.Rand) string {
	w := writer{r, [][]string{{""}, {" "}, {"", "\n", "\r\n  ", "\t"}}[r.IntN(3)], []int{5, 1000}[r.IntN(2)]}
	row := func() string { return w.object(0) }
	if r.IntN(2) == 0 {
		return "[" + w.join(20, w.pick(",", ",\n"), row) + "]"
	}
	return w.join(20, w.pick("\n", "\r\n", ""), row)
}

func TestRandomFiles(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 1))
		content := randomFile(r)
		decodeRows(t, content)
		agree(t, content, r)
	}
}

func TestDamagedFiles(t *testing.T) {
	const damage = "{}[]\",:\\\n 0-.en\x00\xff"
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 2))
		content := randomFile(r) + " "
		at := r.IntN(len(content))
		b := damage[r.IntN(len(damage)):][:1]
		agree(t, content[:at]+[]string{"", content[at+1:], b + content[at:], b + content[at+1:]}[r.IntN(4)], r)
	}
}

func FuzzRead(f *testing.F) {
	for seed := range uint64(10) {
		f.Add(randomFile(rand.New(rand.NewPCG(seed, 3))), seed)
	}
	f.Add(`{"a":NaN,"b":[{"c":-1e5}],"a":"2024-01-01T00:00:00Z"} null`, uint64(0))
	f.Fuzz(func(t *testing.T, content string, seed uint64) { agree(t, content, rand.New(rand.NewPCG(seed, 4))) })
}
