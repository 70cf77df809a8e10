package sqlgen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// A kind is a family of types whose values can stand in for each other.
type kind int

const (
	integer kind = iota
	decimal
	text
	date
	boolean
	float
)

// kinds has each kind's type, the names of its columns, and its values in rising
// order. The values are few, so that rows meet. Only some tables have the last one,
// which is far off or long and so changes how a column is stored.
var kinds = [...]struct {
	sqlType string
	names   []string
	values  []string
}{
	integer: {"INTEGER", []string{"k", "n", "m"}, []string{"-1", "0", "1", "2", "3", "4", "1000003"}},
	decimal: {"DECIMAL(18,2)", []string{"d"}, []string{"-1.5", "0.0", "1.0", "1.5", "2.0", "2.25", "9999.5"}},
	text:    {"TEXT", []string{"s", "u"}, []string{"''", "'1'", "'B'", "'a'", "'ab'", "'b'", "'b''é, and longer'"}},
	date: {"DATE", []string{"dt"}, []string{
		"DATE '2023-12-31'", "DATE '2024-01-01'", "DATE '2024-01-02'", "DATE '2024-02-29'", "DATE '2024-03-01'", "DATE '2999-01-01'"}},
	boolean: {"BOOLEAN", []string{"b"}, []string{"FALSE", "TRUE", "TRUE"}},
	float:   {"FLOAT8", []string{"f"}, []string{"-0.5", "0.0", "0.25", "1.0", "2.0", "4096.5"}},
}

type field struct {
	name, sqlType string
	kind          kind
}

type tableSchema struct {
	name   string
	fields []field
}

// key is the name of a column that is unique and never NULL.
const key = "id"

// schema shares some names between tables, for USING and NATURAL, but not always their types.
var schema = []tableSchema{
	{"t1", []field{{key, "INTEGER", integer}, {"k", "INTEGER", integer}, {"s", "TEXT", text}, {"d", "DECIMAL(8,2)", decimal}, {"b", "BOOLEAN", boolean}}},
	{"t2", []field{{key, "BIGINT", integer}, {"k", "BIGINT", integer}, {"n", "INTEGER", integer}, {"dt", "DATE", date}, {"u", "TEXT", text}}},
	{"t3", []field{{"k", "INTEGER", integer}, {"m", "BIGINT", integer}, {"s", "TEXT", text}, {"f", "FLOAT8", float}}},
	{"t4", []field{{"n", "INTEGER", integer}, {"d", "DECIMAL(20,3)", decimal}, {"dt", "DATE", date}, {"b", "BOOLEAN", boolean}}},
}

// A Table is a table's definition and rows.
type Table struct {
	Name   string
	fields []field
	rows   [][]string
	sorted []bool // by column
}

// table makes columns that differ in the facts that a planner uses: NULLs, order, range and uniqueness.
func (g *generator) table(t tableSchema) Table {
	place, _ := g.next(t.name)
	random := rand.New(rand.NewPCG(place, 0))
	rows := make([][]string, 6+random.IntN(9))
	if random.IntN(15) == 0 {
		rows = rows[:max(0, random.IntN(4)-1)]
	}
	table := Table{Name: t.name, fields: t.fields}
	for _, f := range t.fields {
		values := kinds[f.kind].values
		if random.IntN(4) > 0 {
			values = values[:len(values)-1]
		}
		picks := make([]int, len(rows))
		for i := range picks {
			picks[i] = random.IntN(len(values))
		}
		nulls := []int{0, 0, 15, 15, 25, 25}[random.IntN(6)]
		if random.IntN(50) == 0 {
			nulls = 100
		}
		sorted := nulls == 0 && random.IntN(2) == 0
		if f.name == key {
			values, picks, nulls, sorted = nil, random.Perm(len(rows)), 0, random.IntN(2) == 0
			for step := 1 + random.IntN(3)/2; len(values) < len(rows); {
				values = append(values, strconv.Itoa(step*len(values)))
			}
		}
		if sorted {
			slices.Sort(picks)
		}
		for i, p := range picks {
			value := values[p]
			if random.IntN(100) < nulls {
				value = "NULL"
			}
			rows[i] = append(rows[i], value)
		}
		table.sorted = append(table.sorted, sorted)
	}
	for i, row := range rows {
		if i > 0 && t.fields[0].name != key && random.IntN(4) == 0 {
			rows[i], row = rows[i-1], rows[i-1]
		}
		leave := g.enter(t.name + " row")
		if g.keep(1) > 0 {
			table.rows = append(table.rows, row)
		}
		leave()
	}
	return table
}

// Shuffled returns other rows with the same statistics for each column: the values of
// each are permuted, unless they are sorted.
func (t Table) Shuffled(seed uint64) Table {
	random := rand.New(rand.NewPCG(seed, uint64(len(t.rows))))
	rows := make([][]string, len(t.rows))
	for column, sorted := range t.sorted {
		for i, from := range random.Perm(len(rows)) {
			if sorted {
				from = i
			}
			rows[i] = append(rows[i], t.rows[from][column])
		}
	}
	t.rows = rows
	return t
}

// Script returns the statements that create the table, as a temporary one.
func (t Table) Script() string {
	script := fmt.Sprintf("CREATE TEMP TABLE %s (%s);\n", t.Name, list(t.fields, func(f field) string { return f.name + " " + f.sqlType }))
	if len(t.rows) > 0 {
		script += fmt.Sprintf("INSERT INTO %s VALUES %s;\n", t.Name, list(t.rows, func(r []string) string { return "(" + strings.Join(r, ", ") + ")" }))
	}
	return script
}

func list[T any](items []T, sql func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = sql(item)
	}
	return strings.Join(parts, ", ")
}
