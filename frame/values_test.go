package frame_test

import (
	"database/sql"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/quiver-frame/quiver/frame"
)

func TestStructsComeBack(t *testing.T) {
	type address struct {
		City string
		Zip  *int32
	}
	type customer struct {
		ID      int `quiver:"id"`
		Age     *uint8
		Name    sql.NullString
		Key     [2]byte
		Joined  time.Time
		Seen    *time.Time
		Born    time.Time `quiver:"born,date"`
		Waited  time.Duration
		Wakes   time.Duration `quiver:",time"`
		Tags    []string
		Address *address
	}
	born := time.Date(1815, 12, 10, 0, 0, 0, 0, time.UTC)
	rows := []customer{
		{ID: 1, Tags: []string{}},
		{2, new(uint8(36)), sql.NullString{String: "Ada", Valid: true}, [2]byte{0, 255}, born.AddDate(9000, 0, 0), new(time.Unix(1, 1).UTC()),
			born, -time.Nanosecond, 7 * time.Hour, []string{"é", ""}, &address{"London", new(int32(1))}},
	}
	f := frame.FromStructs(rows)
	schema, err := f.Schema()
	require.NoError(t, err)
	table := mustCollect(t, f)
	assert.True(t, schema.Equal(table.Schema()), "%s\n%s", schema, table.Schema())

	got, err := frame.Structs[customer](table)
	require.NoError(t, err)
	assert.Equal(t, rows, got)
	assert.Equal(t, [][]string{{}, {"é", ""}}, mustColumn[[]string](t, table, "Tags"))
	assert.Equal(t, []time.Duration{0, 7 * time.Hour}, mustColumn[time.Duration](t, table, "Wakes"))

	var pointers []*customer
	for row, err := range frame.Rows[*customer](table) {
		require.NoError(t, err)
		pointers = append(pointers, row)
	}
	assert.Equal(t, []*customer{&rows[0], &rows[1]}, pointers)
	same, err := frame.FromStructs(pointers).Schema()
	require.NoError(t, err)
	assert.True(t, schema.Equal(same))

	_, err = frame.Structs[struct{ Age int }](table)
	assert.EqualError(t, err, `quiver: Structs: column "Age" (field Age) is NULL in row 0; read it as *int, or use FillNull`)
	_, err = frame.Structs[struct{ Address *struct{ City int } }](table)
	assert.ErrorIs(t, err, frame.ErrType)
	assert.ErrorContains(t, err, `column "Address" (field Address.City)`)
	_, err = frame.Structs[struct{ Key [3]byte }](table)
	assert.ErrorIs(t, err, frame.ErrInvalidValue)
	_, err = frame.Structs[struct{ Names string }](table)
	assert.ErrorIs(t, err, frame.ErrUnknownColumn)
	assert.ErrorContains(t, err, `field Names: unknown column "Names"; nearest: "Name"`)
	_, err = frame.Structs[customer](nil)
	assert.ErrorIs(t, err, frame.ErrUnknownColumn)
}

// ids is a frame whose kernel the tests share: floats have no statistics to shape it.
func ids(values ...float64) *frame.Frame { return frame.FromColumns(frame.Series("id", values)) }

func TestRowsStopWhenAsked(t *testing.T) {
	table := mustCollect(t, ids(1, 2, 3))
	for row, err := range frame.Rows[map[string]any](table) {
		require.NoError(t, err)
		assert.Equal(t, map[string]any{"id": 1.0}, row)
		break
	}
	for i, row := range table.Rows() {
		assert.Equal(t, 0, i)
		assert.Equal(t, []any{1.0}, row)
		break
	}
	var failures []error
	for _, err := range frame.Rows[struct{ ID string }](table) {
		failures = append(failures, err)
	}
	require.Len(t, failures, 1)
	assert.ErrorIs(t, failures[0], frame.ErrType)
	for range (*frame.Table)(nil).Rows() {
		t.Error("a nil table has a row")
	}
}

func TestSeriesAreReadInPlace(t *testing.T) {
	values := []float64{1, 2, 3}
	f := ids(values...)
	mustCollect(t, f)
	values[1] = 8
	assert.Equal(t, []float64{1, 8, 3}, mustColumn[float64](t, mustCollect(t, f), "id"))
}

func TestBadSourcesOfValues(t *testing.T) {
	one := frame.Series("a", []int{1})
	for want, f := range map[string]*frame.Frame{
		`FromColumns: column "b" has 2 rows, but column "a" has 1`:   frame.FromColumns(one, frame.Series("b", []string{"", ""})),
		`FromColumns: two columns are named "a"`:                     frame.FromColumns(one, one),
		"FromColumns: column 1 is a zero NamedSlice":                 frame.FromColumns(one, frame.NamedSlice{}),
		`column "z": type mismatch: type complex64 is not supported`: frame.FromColumns(frame.Series("z", []complex64{})),
		"FromColumns: ":                   frame.FromColumns(),
		"FromSQLRows: the rows are nil":   frame.FromSQLRows(nil),
		"FromReader: the reader is nil":   frame.FromReader(nil),
		"MapBatches: the function is nil": ids().MapBatches(nil, nil),
	} {
		_, err := f.Schema()
		assert.ErrorContains(t, err, want)
	}
	_, err := frame.FromColumns(frame.Series("at", []time.Time{time.Unix(0, 1), {}})).Schema()
	assert.ErrorIs(t, err, frame.ErrOverflow)
}

func ExampleRows() {
	table, err := frame.FromColumns(
		frame.Series("user_id", []int{1, 2}),
		frame.Series("name", []*string{new("Ada"), nil}),
	).Collect()
	if err != nil {
		fmt.Println(err)
		return
	}
	type user struct {
		UserID int
		Name   sql.NullString
	}
	for u, err := range frame.Rows[user](table) {
		fmt.Printf("%+v %v\n", u, err)
	}
	for i, row := range table.Rows() {
		fmt.Println(i, row)
	}
	// Output:
	// {UserID:1 Name:{String:Ada Valid:true}} <nil>
	// {UserID:2 Name:{String: Valid:false}} <nil>
	// 0 [1 Ada]
	// 1 [2 <nil>]
}
